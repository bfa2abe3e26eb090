"""Which stage is the operating room, under the headings that hospitals use."""

from pathlib import Path

import pytest

from nwfs_lab.hospital.records.logs.reading import read_log
from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.hospital.records.parsing.places import Place, kinds_of, places_between

LETTERS = {"holding": "h", "room": "O", "recovery": "r", None: "?", "transfer": "-"}
# A letter for each pair of neighbouring timestamps.
TIMESTAMPS = [
    # Bare places
    ("Accueil,Bloc,Réveil,Sortie", "hOr"),
    ("Holding,OR,PACU,Discharge", "hOr"),
    ("Arrival,Pre-op,OR,PACU,Phase 2,Home", "hhOrr"),
    ("Ward,Theatre,Recovery,Ward return", "hOr"),
    ("Holding,OR,Ward,Discharge", "hOr"),
    ("Time to holding,Time to OR,Time to PACU,Time home", "hOr"),
    ("Holding,Surgery,Recovery,Discharge", "hOr"),
    ("Schleuse,OP,Aufwachraum,Entlassung", "hOr"),
    ("Aufnahme,Einleitung,OP-Saal,AWR,Station", "hhOr"),
    ("Admisión,Quirófano,URPA,Alta", "hOr"),
    ("Sala,Quirófano,Reanimación,Alta", "hOr"),
    ("Accettazione,Sala operatoria,Sala risveglio,Reparto", "hOr"),
    ("Holding,OK,Verkoever,Ontslag", "hOr"),
    ("Wachtkamer,Operatiekamer,Uitslaapkamer,Afdeling", "hOr"),
    ("Admissão,Bloco,Recobro,Alta", "hOr"),
    ("等候区,手术室,恢复室,病房", "hOr"),
    ("Holding,OR In,OR Out,PACU,Discharge", "hO-r"),
    # The suite and its rooms
    ("Entrée bloc,Entrée salle,Incision,Fermeture,Sortie salle,Entrée SSPI,Sortie SSPI,Sortie bloc", "hOOO-rr"),
    ("Entrée bloc,Entrée salle,Sortie salle,Sortie bloc", "hOr"),
    ("Bloc,Salle,SSPI,Sortie", "hOr"),
    ("Entrée bloc,Incision,Fermeture,Sortie bloc", "OOO"),
    ("Accueil bloc,Entrée bloc,Sortie bloc,Sortie SSPI", "hOr"),
    ("Salle d'attente,Salle d'induction,Salle d'opération,Salle de réveil,Sortie", "hhOr"),
    ("Entrée salle d’attente,Entrée bloc,Entrée salle de réveil,Sortie salle de réveil", "hOr"),
    ("Ingresso blocco,Ingresso sala,Inizio intervento,Fine intervento,Uscita sala,Uscita blocco", "hOOOr"),
    ("Ingresso blocco operatorio,Ingresso presala,Ingresso sala,Uscita sala,Uscita blocco operatorio", "hhOr"),
    ("Entrada bloque quirúrgico,Entrada quirófano,Salida quirófano,Salida bloque quirúrgico", "hOr"),
    ("Entrada área quirúrgica,Entrada sala,Salida sala,Salida área quirúrgica", "hOr"),
    ("Sala de espera,Sala de operaciones,Sala de recuperación,Alta", "hOr"),
    ("Entrada centro cirúrgico,Entrada sala,Saída sala,Entrada SRPA,Saída SRPA", "hO-r"),
    ("Einschleusung,Saal ein,OP-Beginn,OP-Ende,Saal aus,Ausschleusung", "hOOOr"),
    ("OP ein,Saal ein,Saal aus,OP aus", "hOr"),
    ("Aankomst OK-complex,Aankomst operatiekamer,Vertrek operatiekamer,Vertrek verkoever", "hOr"),
    ("Arrived in theatres,Into theatre,Out of theatre,Left theatres", "hOr"),
    ("OR Suite In,OR In,OR Out,OR Suite Out", "hOr"),
    # Anaesthetic rooms
    ("Anaesthetic Room In,Theatre In,Theatre Out,Recovery Out", "hOr"),
    ("Sent for,Anaesthetic room,Theatre,Recovery,Ward", "hhOr"),
    ("Block Room In,In Room,Out of Room,PACU Out", "hOr"),
    ("Einleitungsraum,Saal,Aufwachraum,Station", "hOr"),
    ("Sala de inducción,Quirófano,Despertar,Alta", "hOr"),
    ("Sala di induzione,Sala operatoria,Risveglio,Dimissione", "hOr"),
    # What happens in the room
    ("Wheels In,Induction,Prep Start,Prep End,Incision,Closure,Wheels Out,PACU Out", "OOOOOOr"),
    ("Entrée salle,Fin induction,Incision,Fermeture,Sortie salle", "OOOO"),
    ("Wheels In,Start Time,End Time,Wheels Out", "OOO"),
    ("Room Ready,Wheels In,Wheels Out,Room Clean", "hOr"),
    ("OR Scheduled,OR In,OR Out,OR Available,Next", "hOrr"),
    ("Room Setup Start,Wheels In,Wheels Out", "hO"),
    ("AnStart,OpStart,OpEnd,AnEnd", "hOr"),
    ("Anesthesia Start,Incision,Closure,Anesthesia End", "?O?"),
    # Others
    ("Holding In,Wheels In,Wheels Out,Recovery Out", "hOr"),
    ("PreIn,PreOut,ORIn,OROut,PACUIn,PACUOut", "h-O-r"),
    ("Admission,Admission to OR,PACU Admission,Recovery Bay Out", "hOr"),
    ("Check In,Holding In,PACU In,PACU Out", "h?r"),
    ("t1,t2,t3,t4", "???"),
]


@pytest.mark.parametrize(("headings", "expected"), TIMESTAMPS)
def test_timestamps(headings, expected):
    names = headings.split(",")
    places = places_between(names, None)
    kinds = dict(zip((place.enter for place in places), kinds_of(places, names), strict=True))
    assert "".join(LETTERS[kinds.get(position, "transfer")] for position in range(len(names) - 1)) == expected


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("Accueil,Bloc,Réveil", "hOr"),
        ("Pre,Surgery,PACU,Phase 2", "hOrr"),
        ("Holding phase,Surgery phase,Recovery phase", "hOr"),
        ("Anaesthetic room,Theatre,Recovery ward", "hOr"),
        ("Salle d'attente,Salle d'induction,Salle,Salle de réveil", "hhOr"),
        ("Vorbereitung,OP,Aufwachraum", "hOr"),
        ("Induction,Surgery,Emergence", "?O?"),
    ],
)
def test_durations(headings, expected):
    names = headings.split(",")
    places = [Place(name, position, position) for position, name in enumerate(names)]
    assert "".join(LETTERS[kind] for kind in kinds_of(places, names)) == expected


@pytest.mark.parametrize(
    ("headings", "times", "stage"),
    [
        ("Accueil,Bloc,Réveil,Sortie", "07:00,08:00,08:30,11:00", "Bloc to Réveil"),
        (
            "Entrée bloc,Entrée salle,Sortie salle,Sortie bloc",
            "07:00,08:00,08:30,11:00",
            "Entrée salle to Sortie salle",
        ),
        ("Ward,Anaesthetic room,Theatre,Recovery,Home", "06:00,07:00,08:00,08:30,11:00", "Theatre to Recovery"),
    ],
)
def test_the_room_is_found_though_it_is_the_shortest_stage(headings, times, stage):
    Path("log.csv").write_text(f"{headings}\n{times}\n", encoding="utf-8")
    log = read_log("log.csv", LogOptions(headings))
    assert (log.stages[log.theatre], log.kinds.count("room")) == (stage, 1)
