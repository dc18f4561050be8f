import evoimprecise as evo


def shown(result):
    return result._repr_html_()


def test_a_run_is_a_small_table_with_least_regret_first(exact_run):
    table = {f"<b>{i}": {"a": (i, i + 0.5), "b": (20 - i, 20.5 - i)} for i in range(15)}
    objectives = {"a": {"label": "Loss & co", "unit": "h"}, "b": {}}
    html = shown(exact_run(table, comparison="paired", objectives=objectives))
    assert "<th>Loss &amp; co (h)</th>" in html and "<b>" not in html
    assert "<tbody><tr><td>8</td><td>&lt;b&gt;7</td><td>7 to 7.5</td>" in html
    assert html.count("<tr>") == 11 and "15 Pareto designs" in html


def test_an_evaluation_is_a_table_of_its_objectives(part):
    result = evo.evaluate(evo.load_study(part), {"age": 5})
    low, high = result.objectives["cost"].mean
    assert f"<td>cost (EUR)</td><td>{low:.4g} to {high:.4g}</td>" in shown(result)
