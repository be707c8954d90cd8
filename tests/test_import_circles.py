"""No module imports itself by way of others: not within a package, not inside a function, and not only for types."""

from graphlib import CycleError, TopologicalSorter

import grimp


def a_circle_in(*packages):
    graph = grimp.build_graph(*packages, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_there_is_no_import_circle():
    assert a_circle_in("reference", "grader", "web") is None


def test_a_circle_through_a_function_and_a_type_is_found(tmp_path, monkeypatch):
    package = tmp_path / "circular"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "first.py").write_text("def late():\n    import circular.second\n")
    (package / "second.py").write_text("import typing\nif typing.TYPE_CHECKING:\n    from circular import first\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert set(a_circle_in("circular")) == {"circular.first", "circular.second"}
