"""The flags that keep decisions."""

from pyomo_tae.cli.arguments import main


def test_the_flags(tmp_path, capsys):
    path = tmp_path / "sites.py"
    path.write_text("from tests.support.sites import two_sites\nmodel = two_sites(room=(10, 100))\n")

    def run(*flags):
        status, output = main([str(path), *flags]), capsys.readouterr()
        return status, " ".join((output.err if status else output.out).split())

    assert "4.34%" in run("--keep")[1]
    assert "6.77%" in run("--keep", "open", "--params", "freight", "--gap", "1%")[1]
    assert "keep them with --at-least" in run("--keep", "open", "--params", "demand")[1]
    assert "no reserve" not in run("--at-least", "open", "--params", "demand")[1]
    assert run("--keep", "need") == (1, "error: --keep takes variables, but 'need' is a constraint. Use --rhs need.")
    assert "Leave --integers out" in run("--keep", "--integers", "fix")[1]
    assert "Pass --keep to learn" in run()[1]
