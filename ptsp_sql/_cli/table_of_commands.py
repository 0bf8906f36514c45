"""Every command, in the order of --help. To add one, add its line."""

# The words that call a command, and its `module:function` in this package.
COMMANDS = {
    "import": "importing:import_",
    "solve": "solving:solve",
    "evaluate": "evaluating:evaluate",
    "query": "querying:query",
    "list instances": "listing:list_instances",
    "list scenarios": "listing:list_scenarios",
    "list runs": "listing:list_runs",
    "show instance": "listing:show_instance",
    "show scenario": "listing:show_scenario",
    "show tour": "listing:show_tour",
    "show run": "listing:show_run",
    "show trace": "listing:show_trace",
    "scenario add": "importing:add_scenario",
    "export tour": "exporting:export_tour",
    "export instance": "exporting:export_instance",
    "algorithms": "catalog:algorithms",
    "schema": "catalog:schema",
    "merge": "maintenance:merge",
    "check": "maintenance:check",
}

# The help of each first word that several commands may share.
GROUPS = {
    "list": "List the stored instances, scenarios or runs.",
    "show": "Show one instance, scenario, tour, run or trace.",
    "scenario": "Make scenarios: a visit probability for each node.",
    "export": "Write a stored tour or instance to a file.",
}
