"""Tables of results, as papers print them."""

import random
from pathlib import Path

import pytest
import xlsxwriter

from nwfs_lab import InputError
from nwfs_lab.tables import read_values
from support import damaged, dressed, write


def read(text):
    """A bar ends a line."""
    write("p.csv", text.replace("|", "\n"))
    return read_values(Path("p.csv"))


def brief(values):
    return "; ".join(
        " ".join(filter(None, (value.instance, value.method, value.objective, value.statistic, str(value.value))))
        for value in values
    )


def read_workbook(sheets, merged=()):
    with xlsxwriter.Workbook("p.xlsx") as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for cells in merged:
                sheet.merge_range(cells, "")
            for line, row in enumerate(text.split("|")):
                sheet.write_row(line, 0, [int(cell) if cell.isdecimal() else cell for cell in row.split(",")])
    return read_values(Path("p.xlsx"))


GA = "a1 GA best 1490; a1 GA mean 1495"
BOTH = f"{GA}; a1 PSO best 1500; a1 PSO mean 1505"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("instance,GA,PSO|a1,1490,1500", "a1 GA 1490; a1 PSO 1500"),
        (",GA,PSO|a1,1490,–|,GA,PSO|a2,-,1500", "a1 GA 1490; a2 PSO 1500"),
        ("Ta,TA,NM|031,1490,1500", "Ta031 TA 1490; Ta031 NM 1500"),
        ("Name,method,best|001,1e3,1490", "001 1e3 best 1490"),
        ("Inst.,GA (min),GA_avg,GA SD,Best PSO,Avg. PSO,t_avg|a1,1490,1495,1,1500,1505,2", BOTH),
        ("Inst.,GA-best,GA-avg,GA-time,PSObest,AvgPSO|a1,1490,1495,1,1500,1505", BOTH),
        ("Problem,GA,,,PSO|,Best,Avg,NS,Best,Avg,NS|a1,1490,1495,3,1500,1505,4", BOTH),
        (",GA,GA,PSO,PSO|,best,mean,best,mean|instance|a1,1490,1495,1500,1505", BOTH),
        ("instance,method,best,mean,sd|a1,GA,1490,1495,1|,PSO,1500,1505,1|,Wins,1,2|Mean,GA,9,9|,PSO,9,9", BOTH),
        ("Instance,,GA|a1,Best,1490|,Avg,1495|,SD,1", GA),
        ("Instance,Best,Mean,Time|,GA,GA,GA|a1,1490,1495,2", GA),
        ("Instance,seed,GA best,GA mean (SD)|a1,873654221,1490a,1495 (3.1)", GA),
        ("Table 3 Results|Instance n m GA PSO|Best Avg Best Avg|a1 20 5 1490* 1495 ± 3 1500 1505|Avg 1 2 3 4", BOTH),
        ("Instance GA best GA mean|a1 1490 1495", GA),
        ("Instance Best GA Mean GA|a1 1490 1495", GA),
        ("Instance,Cmax (GA),GA TCT,Cmax (PSO)|a1,14,150,15", "a1 GA makespan 14; a1 GA tct 150; a1 PSO makespan 15"),
        (",TCT|,GA,,,PSO|Instance,Best,SD,,Best|a1,1490,1,,1500", "a1 GA tct best 1490; a1 PSO tct best 1500"),
        ("Makespan|instance,GA|a1,1490|Flow time|a1,15000", "a1 GA makespan 1490; a1 GA tct 15000"),
        ("Table 1. Cmax|Ta,GA|a1,1490|Table 1 (continued)|Ta,GA|a2,1500", "a1 GA makespan 1490; a2 GA makespan 1500"),
        ("Benchmark,Taillard|Runs,10|Instance,GA|a1,1490", "a1 GA 1490"),
        ("Instance,Optimum,Heuristic|a1,1486,1490", "a1 best_known 1486; a1 1490"),
        ("No.,Instance,Best,GA,Source|1,a1,1486,1490,[12]", "a1 best_known 1486; a1 GA 1490"),
        ("Instance,GA,PSO,Average|a1,1490,1500,1495", "a1 GA 1490; a1 PSO 1500"),
        ("instance,BKS,GA Cmax|a1,1486,1490", "a1 makespan best_known 1486; a1 GA makespan 1490"),
        ("instance,method,UB,best|a1,A,148,149|a1,B,148,150", "a1 best_known 148; a1 A best 149; a1 B best 150"),
        ("instance,method,best|a1,BKS,1486|a1,GA,1490", "a1 best_known 1486; a1 GA best 1490"),
        ("Instance,NEH,GA|,,Cmax,Time|a1,1500,1490,2", "a1 NEH 1500; a1 GA makespan 1490"),
        ("Ta,Size,GA|a1,20x5,1490|,Mean,1|,Mean,1|Better/equal/worse,,1/2/3|Average 20,,0", "a1 GA 1490"),
        ("instance,GA|a1,1490|a1,1500", "a1 GA 1490; a1 GA 1500"),
        # Beside a column that is headed by an objective alone, others are ignored.
        ("instance,makespan,GA,mean,NEH makespan|a1,1490,1,2,3|test,-|a2,5", "a1 makespan 1490; a2 makespan 5"),
        ("instance,Cmax,set|a1,-,Taillard|a2,5,benchmark", "a2 makespan 5"),
        (",GA,,TS|instance,Cmax,Time,TCT|a1,14,1,150", "a1 GA makespan 14; a1 TS tct 150"),
        ("instance,makespan (min)|a1,1490", "a1 makespan 1490"),
        ("instance,Cmax UB,GA|a1,1486,1490", "a1 makespan best_known 1486; a1 GA makespan 1490"),
        ("instance,BestKnownMakespan|a1,1486", "a1 makespan best_known 1486"),
        ("instance,best makespan,time|a1,1490,3", "a1 makespan best 1490"),
        (",Author,Unknown lab|instance,method,makespan|a1,GA,1490", "a1 GA makespan 1490"),
        ("instance,best makespan,mean makespan|a1,1490,1495", "a1 makespan best 1490; a1 makespan mean 1495"),
    ],
)
def test_layouts(text, expected):
    assert brief(read(text)[0]) == expected


METHODS = ["TS", "SA", "DE", "MA", "M-NEH", "MAX-MIN AS", "IG_RS", "TMIIG", "GA-VNS", "Best-fit", "2-opt", "IG (t=30)"]
NO_METHODS = ["Time (s)", "CPU", "SD", "Worst", "Max", "Median", "RPD", "ARPD", "Gap", "%", "Dev.", "LB", "Iterations"]


def test_methods_are_kept_and_other_columns_are_listed():
    others = [*NO_METHODS, "Rank", "No.", "Year"]
    values, sentences = read(f"Instance,{','.join(METHODS + others)}|a1" + ",1490" * len(METHODS + others))
    assert [value.method for value in values] == METHODS
    assert all(f'"{heading}"' in sentences[0] for heading in others)
    assert 'not used: "GA"' in read("instance,Cmax,GA,year|a1,1486,1490,2016")[1][0]


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("n,m,Instance,GA|20.0,5,a1,900|,,a2,900|,10,a3,900", [(20, 5), (20, 5), (20, 10)]),
        ("Instance,m x n,GA|a1,5*20,900", [(20, 5)]),
        ("Problem,Instance,GA|20 × 5,a1,900|Average,,900", [(20, 5)]),
        ("Instance,GA,Instance,GA|20x5,,50x5|a1,900,b1,900|Average,900,,900", [(20, 5), (50, 5)]),
        ("Instance,GA|vfr20_5_1|a1,900", [(None, None)]),
        ("Size,Instance,GA|,a1,900|20x5,a2,900|,a3,900", [(None, None), (20, 5), (None, None)]),
    ],
)
def test_sizes(text, sizes):
    assert [(value.jobs, value.machines) for value in read(text)[0]] == sizes


@pytest.mark.parametrize(
    "text",
    [
        "instance,method,run,value|a1,GA,1,1490|a1,GA,2,1500|a1,GA,2,1500|a1,GA,3,-|a1,GA,Mean,1",
        "instance,seed,GA|a1,7,1500|,8,1490|,9,",
        "instance,GA run 1,GA run 2,GA run 3,GA best|a1,1490,,1500,1490",
        ",GA|,Runs|instance,1,2,3|a1,1490,1500,n/a",
    ],
)
def test_runs_give_a_mean_and_a_best_and_a_missing_one_is_named(text):
    values, sentences = read(text)
    assert brief(values) == "a1 GA mean 1495; a1 GA best 1490"
    assert [value.runs for value in values] == [2, 2]
    assert "a1 has 2 of 3 for GA" in sentences[-1]


def test_one_run_is_a_plain_value():
    values, sentences = read("instance,trial,makespan|a1,1,1490|a2,1,1500|a2,2,1501")
    assert brief(values) == "a1 makespan 1490; a2 makespan mean 1500.5; a2 makespan best 1500"
    assert "a1 has 1 of 2" in sentences[0]


def test_workbooks():
    merged = {"TCT": "Instance,Size,GA|,,Best,Avg|a1,20x5,1490,1495|a2,,1500,-"}
    values, _ = read_workbook(merged, ["A1:A2", "B1:B2", "C1:D1", "B3:B4"])
    assert brief(values) == "a1 GA tct best 1490; a1 GA tct mean 1495; a2 GA tct best 1500"
    assert values[2].jobs == 20

    methods = {"GA": "Instance,Best,Avg|a1,1490,1495", "PSO": "Instance,Best,Avg|a1,1500,1505"}
    assert brief(read_workbook(methods)[0]) == BOTH
    values, sentences = read_workbook({"Best": "Ta,GA|a1,1490", "Mean": "Ta,GA|a1,1495", "CPU time": "Ta,GA|a1,900"})
    assert brief(values) == GA
    assert any('sheet "CPU time"' in sentence for sentence in sentences)

    sets = {"Small": "instance,Cmax|a1,1490", "Large": "instance,Cmax|b1,3000", "Extra": "instance,x,y|a1,500,600"}
    values, sentences = read_workbook(sets)
    assert brief(values) == "a1 makespan 1490; b1 makespan 3000"
    assert 'sheet "Extra" was left out' in sentences[0]


@pytest.mark.parametrize(
    ("text", "message", "mended"),
    [
        ("instance,GA RPD|a1,0.2", "line 1: it holds only deviations.*Give the objective values", "instance,GA|a1,900"),
        ("instance,GA|a1,0.2", 'column "GA".*look like deviations.*"GA makespan"', "instance,GA makespan|a1,0.2"),
        ("ARPD for the makespan|instance,GA|a1,2", "holds deviations", "ARPD for the makespan|instance,GA Cmax|a1,2"),
        ("Table 5. CPU times|instance,GA|a1,900", "something other", "Table 5. CPU times|instance,GA Cmax|a1,900"),
        ("instance,GA,Heat|a1,1490,5", 'column 3.*"Heat".*too far', "instance,GA makespan,Heat makespan|a1,1490,5"),
        ("instance,GA,GA|a1,900,901", "line 1, column 3.*each stand for", "instance,GA,GA2|a1,900,901"),
        ("instance,GA,,TS|a1,900,901,902", "column 3.*under no heading", "instance,GA,SA,TS|a1,900,901,902"),
        (",,GA|Ta,Best,Avg,Best|1,900,901,902", "column 2.*is of no method", ",GA,,TS|Ta,Best,Avg,Best|1,900,901,902"),
        (",GA|Ta,Best,TS|1,900,901", "may be a figure of GA", ",GA,TS|Ta,Best|1,900,901"),
        ("Ta,run,GA|1,1,900|1,1,901", "line 3.*another value at p.csv, line 2", "Ta,run,GA|1,1,900|1,2,901"),
        ("Ta,method,rep,Cmax|1,GA,1,9|1,ga,2,8", "line 3.*Spell them alike", "Ta,method,rep,Cmax|1,GA,1,9|1,GA,2,8"),
        ("Ta,run,GA|1,1,900|1,,901", "line 3.*no run beside it", "Ta,run,GA|1,1,900|1,2,901"),
        ("Ta,GA|1,900|,901", 'line 3, column "GA".*no instance', "Ta,GA|1,900|2,901"),
        ("Ta,GA|1,900|2,9k", 'line 3, column "GA": "9k" is not a value', "Ta,GA|1,900|2,"),
        ("Ta GA TS|a1 900 901|a2 902", "line 3.*tabs or commas", "Ta,GA,TS|a1,900,901|a2,,902"),
        ("problem,instance,Cmax|a,b,900", "each stand for the instance", "instance,Cmax|b,900"),
    ],
)
def test_what_is_in_doubt_is_refused_and_the_remedy_works(text, message, mended):
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(mended)[0]


def headings_and_rows(rng, results, methods):
    """The rows of headings, and each instance's rows, without the columns of instance and size."""
    words = {"best": rng.choice(("Best", "min")), "mean": rng.choice(("Avg.", "mean", "Average"))}
    figures = [*words, *rng.sample(NO_METHODS, rng.randint(0, 2))]
    rng.shuffle(figures)

    def cells(instance, method):
        marks = ("{}*", "**{}**", "{}†", "{}a", "{} (3)", "{} ± 2")
        numbers = [results.get((instance, method, figure), 7) for figure in figures]
        return [rng.choice(marks).format(each) if each % 1 == 0 and rng.random() < 0.2 else each for each in numbers]

    instances = dict.fromkeys(instance for instance, _, _ in results)
    names, layout = [words.get(figure, figure) for figure in figures], rng.choice(("long", "joined", "spanned"))
    if layout == "long":
        rows = {instance: [[method, *cells(instance, method)] for method in methods] for instance in instances}
        return [["Algorithm", *names]], rows
    rows = {instance: [[cell for method in methods for cell in cells(instance, method)]] for instance in instances}
    if layout == "joined":
        form = rng.choice(("{0} {1}", "{0}_{1}", "{1} {0}", "{0} ({1})"))
        return [[form.format(method, name) for method in methods for name in names]], rows
    return [[cell for method in methods for cell in [method] + [""] * (len(names) - 1)], names * len(methods)], rows


def printed(rng, results, methods):
    """Total completion times for 20 jobs and 5 machines, in a random layout."""
    headings, body = headings_and_rows(rng, results, methods)
    labels, size = rng.choice(((["n", "m"], [20, 5]), (["n x m"], ["20×5"]), ([], [])))
    labels = [rng.choice(("Instance", "Problem", "Inst.", "Name", "Ta", "")), *labels]
    is_titled = rng.random() < 0.5
    if not is_titled:
        headings.insert(0, ["Total flow time"])
    level = rng.randrange(len(headings))
    headings = [(labels if depth == level else [""] * len(labels)) + row for depth, row in enumerate(headings)]
    table = [["Table 4. Results for the total flow time"]] * is_titled + headings + [["20x5"]] * (not size)
    for number, (instance, rows) in enumerate(body.items()):
        table += headings if number and rng.random() < 0.2 else []
        for position, row in enumerate(rows):
            name = "" if position and rng.random() < 0.5 else instance
            table.append([name, *(size if number == position == 0 else [""] * len(size)), *row])
        if rng.random() < 0.3:
            footer = rng.choice(("Average", "Avg.", "Overall average", "Total", "ARPD", "#best", "No. of best", "Wins"))
            table.append([footer, *[""] * len(size), *[3] * len(rows[0])])
    return table + [[note] for note in rng.sample(("Note: 5 runs", "Source: ours", "* optimal", "Bold values win"), 2)]


def random_paper(rng):
    methods, results = rng.sample(METHODS, rng.randint(1, 3)), {}
    for instance in ("ta001", "ta002", "ta003"):
        for method in methods:
            results[instance, method, "best"] = rng.randint(15000, 16000)
            results[instance, method, "mean"] = rng.randint(32000, 33000) / 2
    results = {key: int(value) if value % 1 == 0 else value for key, value in results.items()}
    return results, Path(dressed(rng, printed(rng, results, methods)))


def test_any_layout_gives_the_same_values():
    for seed in range(200):
        results, path = random_paper(random.Random(seed))
        values, _ = read_values(path)
        assert {(value.instance, value.method, value.statistic): value.value for value in values} == results, seed
        assert len(values) == len(results), seed
        assert {(value.objective, value.jobs, value.machines) for value in values} == {("tct", 20, 5)}, seed


def test_damage_gives_values_or_a_message():
    others = [b"Instance,Run 1,Run 2\nta1 1490 1500\n,GA,,PSO\n,1,2\nTable 2\nName,seed,Problem\n"]
    for seed in range(250):
        rng = random.Random(seed)
        _, path = random_paper(rng)
        path.write_bytes(damaged(rng, path.read_bytes(), others))
        try:
            assert all(value.value > 0 and value.instance for value in read_values(path)[0]), seed
        except InputError as error:
            assert path.name in str(error), seed
