"""Names that came after the first release, and so give way to a user's name that was there first.

A release may add a heuristic, an option or a key, but a user may already have a plugin, an option or a note of that
name, and their commands must keep their meaning. Whoever adds a built-in name enters it here.
"""

# A user's plugin of that kind and name takes the place of the built-in one.
PLUGINS = {
    "heuristic": ("ig", "edd", "atc", "pareto"),
    "generator": ("unbalanced", "vrf"),
    "metric": ("primal_integral",),
}

# A user's plugin of that name is meant, and not the preset in conf/.
PRESETS = ("hybrid", "setups")

# Where a plugin in the sweep has an option of its own of that name, an override goes to that plugin alone.
BUILT_IN_OPTIONS: tuple[str, ...] = ("start", "memory_mb", "releases", "date_order", "job_data", "k1", "k2", "roles")
BUILT_IN_OPTIONS += ("zone", "shop", "previous", "now", "freeze", "folder", "url")
FRAMEWORK_OPTIONS = ("names", "machines", "capacities", "setups", "due", "releases", "time_per_operation")

# A heuristic's parameter of that name stays an option if it has a default, or if it is given a value.
NEEDS = ("objectives", "counters")

# A program's option of that name stays its own, and so does a heuristic's option `shop` in nwfs_lab.solve.
PLACEHOLDERS = ("job_data", "shop", "shop_options", "choices", "scale")

# +KEY=VALUE is still a note. So is +published=VALUE, unless the value is a file.
KEYS = ("variation", "policy", "scenarios", "control", "objective", "shop", "roles", "rho")
# Likewise, where an option's name without its prefix is otherwise refused as a slip.
OPTIONS_AS_NOTES = ("due", "releases", "date_order", "job_data", "k1", "k2", "max_wait", "folder", "url")
