"""A CSV file of arms, as spreadsheets save it."""

import pytest

from banditproof.model import Arm, Beta, InputError, Instance, load_instance, optimum

EXPECTED = Instance(
    9,
    [Arm(Beta("1.5", 1200), delay=2, bid="0.25", budget=3)] + [Arm(Beta(1, 1))] * 2,
)
HEADER = "a,b,delay,bid,budget,count\n"


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "arms.csv").write_bytes(text.encode(encoding))
        return load_instance(tmp_path / "arms.csv", horizon=9)

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "1.5,1200,2,0.25,3,1\n1,1,,,,2",
        HEADER + '1.5,"1,200",2.0,25%,$3.00,1\n１,1,,,NA,2\n',
        HEADER + '"1,5","1.200",2,"0,25",3,1\r\n\r\n,,,,,\r\n1,1,0,1,,2\r\n',
        "Arms, as of May\n\n B ;A;Delay;BID;Budget;Count;;\n1 200;1,5;2;2,5E-01;3 €;1;;\n1;1;;;;2",
        "sep=;\na;b;delay;bid;budget;count\n3/2;1200;2;0.25;3;1\n# the twins\n1;1;;;;2",
        "\ta\tb\tdelay\tbid\tbudget\n0\t1.5\t1200\t2\t.25\t3\n1\t1\t1\n2\t1\t1\n",
        "Arms, 2024\n# a,b,delay,bid,budget,count\n1.5,1200,2,0.25,3,1,\n# two, alike\n1,1,,,,2,",
        "name,a,b,delay,bid,budget,count\n#1,1.5,1200,2,0.25,3\n#2,1,1,,,,2",
        "name|a|b|delay|bid|budget\nx, y|1.5|1200|2|0.25|3\nno. 2|1|1\n"
        "name|a|b|delay|bid|budget\n|1|1",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_each_way_to_save_it_gives_the_same_instance(text, encoding, load):
    assert load(text, encoding) == EXPECTED


def test_a_column_of_notes_is_passed_over(load):
    (arm,) = load('name,a,b,Remarks\nold,1,2,"keep this,\nfor 2 weeks"').arms
    assert (arm.name, arm.prior) == ("old", Beta(1, 2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alpha,beta\n1,1", "no row is a header"),
        ("a,b\n", "line 1: there is no arm"),
        ("a,b,A\n1,1,1", "'a' is there twice"),
        ("a,b,dealy\n1,1,3", "Did you mean 'delay'"),
        ("a,b,price\n1,1,3", "'price' is not one of"),
        ('a,b\n1,"1,250"', "line 2: b is '1,250', which may be 1.25 or 1250"),
        ("a;b\n1;1.250", "may be 1.25 or 1250"),
        ("a,b\n1,5,2", "line 2: the cell '2' is under no column"),
        ("name,a,b\nw,5,5\nx,1,2\ny,3,4\nEU Total,4,6\nz,1,1", "line 5: it looks like a sum"),
        ("name,a,b\nx,1,2\ny,3,4\nAverage,2,3", "line 4: it looks like a sum or a mean"),
        ('name,a,b,notes\nx,1,2,"5 inch\ny,3,4,hi', "line 2: a quotation mark is never closed"),
        ("name,a,b\nx,1,1\nTotal,1,1", "line 3: it looks like a sum"),
        ("name,a,b\nx,1,2\ny,3,4\n,4,6", "line 4: it looks like a sum"),
        (",a,b\nAll arms,4,6\nx,1,2\ny,3,4", "line 2: it looks like a sum"),
        ("a\tb\n1\t1.250", "may be 1.25 or 1250"),
        ("a,b\n1,", "line 2: b is missing"),
        ("a,b\n1,01.05.2024", "b must be a number"),
        ("a,b,bid\n1,1,NA", "bid must be a number"),
        ("x,4,6\ny,2,2\nname,a,b\nz,1,1", "line 1: it holds numbers, but is above the header"),
        ("Arms\nx;4;;1\nname;a;b;delay", "line 2: it holds numbers, but is above the header"),
        ("Delay:,3\n\na,b\n1,1", "line 1: it holds numbers, but is above the header on line 3"),
        ("name,a,b\nx,4,6\n# old page,9,1", "line 3: '# old page' may be an arm, or a row that"),
        ("name,a,b\n// old,9,1\nx,4,6", "line 2: '// old' may be an arm"),
        (",a,b\n0,4,6\n#1,9,1\n2,1,1", "line 3: '#1' may be an arm"),
        ("a,b\n4,6\n#N/A,#N/A", "line 3: a must be a number, not '#N/A'"),
        ("a,b\n4,6\n####,####", "line 3: '####' may be an arm"),
        ("# a,b\n4,6\n# b,a\n1,2", "line 3: '# b' may be an arm"),
        ("name,a,b,lag\nx,1,1,3 days", "line 1: the column 'lag' is not one of"),
        ("name,a,b,status\nx,1,1,live\ny,1,1,paused", "the column 'status' is not one of"),
        ("lag,a,b\n1,1,1\n2,1,1", "the column 'lag' is not one of"),
        ("a,b,notes\n1,5,2", "line 2: the number 2 is under 'notes'"),
        ("a,b,bid,budget\n1,1,1,\n1,1,0,8,", "line 3: it has more cells than the header"),
        ('name,a,b\n"x,1,2\ny,3,4\n"z,5,6', "line 2: a quotation mark is closed only on line 4"),
        ("name,a,b\nx,1,2\ny,3,4\nz,3,4\nMean,2.33,3.33", "line 5: it looks like a sum or a mean"),
        ("a,b\n1e999999,1\n1,2", "line 2: a has an exponent past the limit of 5,000"),
        ("a,b,bid\n1,1,1e-99999999", "line 2: bid has an exponent past the limit"),
        ("a,b\n1e4999,1", "5,000 digits is past the limit of 1,250 at this horizon"),
        ("a,b,count\n1,1,1e7", "past the limit of 1,000,000 arms"),
        ("a,b,bid\n1,2,$1\n1,2,¥100", "line 3: it has an amount in ¥, and line 2 has one in \\$"),
        ("a,b,bid,budget\n1,2,1 EUR,£9", "line 2: it has an amount in £, and line 2 has one in €"),
        (",name,a,b\n0,x,1,2\npaused,y,3,4", "line 3: column 1 is not an index"),
        ("number,a,b\n3,1,2\n5,3,4", "the column 'number' is not one of"),
        ("a,b\n0,1", "a must be positive"),
        ("a,b,delay\n1,1,0.5", "delay must be a whole number"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(text, message, load):
    with pytest.raises(InputError, match=f"arms.csv: .*{message}"):
        load(text)


@pytest.mark.parametrize(
    "line",
    [
        *("Delay (days),3", "delay: 3", "delay = 3", ",delay,3", "delay;3", "delay 3", "T=100"),
        *("Verzögerung,3", "delay,,3 days", "Total budget: 2000", "Budget per arm,$2000"),
        *("All arms have a delay of 3", "3-day delay", "# delay: 3", "delay\n3", "bid: .5"),
    ],
)
def test_a_setting_above_the_header_is_refused(line, load):
    with pytest.raises(InputError, match=r"above the header.*give it as a column"):
        load(f"{line}\nname,a,b\nx,1,2")


@pytest.mark.parametrize("cells", ["delay=3", ",delay,3"])
def test_a_setting_beside_the_header_is_refused(cells, load):
    with pytest.raises(InputError, match="line 1: the header holds a setting"):
        load(f"name,a,b,{cells}\nx,1,2")


@pytest.mark.parametrize(
    "line",
    [
        *("Campaign results 2026", "Budget 2026", "Budget report, 2026", "Q3 bids", "Page 1 of 2"),
        *("Exported: 2026-01-03 14:00:05", "Bids,03.01.2026", "Table 2: priors of 3 arms"),
        *("Account 12", "# version: 2", "Period: 01/2026", '"January 3, 2026"'),
    ],
)
def test_a_title_is_passed_over(line, load):
    assert load(f"{line}\nname,a,b\nx,1,2") == Instance(9, [Arm(Beta(1, 2))])


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("name,a,b,count\nx,1,2,2\ny,3,4,1\nTotal arms,5,8,3", 4),
        ("name,a,b,count\nx,1,2,2\ny,3,4,1\nRazem,5,8,", 4),
        ("name,a,b,count\nx,1,1,2\ny,1,1,1\nRazem,2,2,3", 4),
        ("name,a,b,count\nx,1,2,3\nAll,3,6,3", 3),
        ("name,a,b,count\nw,9,9,1\nx,1,2,2\ny,3,4,1\nEU total,5,8,3\nz,1,1,1", 5),
        ("name,a,b\nx,1,1\ny,1,1\nCombined,2,2", 4),
        ("name,a,b\nx,1,2\ny,3,4\nTotale,4,6", 4),
        ("name,a,b\nx,1,2\ny,3,4\nΣ,4,6", 4),
        ("name,a,b\n合計,4,6\nx,1,2\ny,3,4", 2),
        ("name,a,b\nw,1,1\nx,1,1\ny,1,1\nz,1,1\nYhteensä,4,4", 6),
        ("name,a,b,budget\nx,1,2,3\ny,1,1,NA\n,2,3,NA", 4),
        ("id,a,b\n101,1,2\n102,1,1\n,2,3", 4),
        ("a,b\n12,88\n15,85\n27,173", 4),
    ],
)
def test_a_row_of_totals_is_known_by_its_numbers(text, line, load):
    with pytest.raises(InputError, match=f"line {line}: it looks like a sum"):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        "name,a,b\nweak,1,1\nfirm,2,2\nstrong,3,3",
        "name,a,b\nweak,10,90\nfirm,20,180\nstrong,30,270",
        "name,a,b\nred,1,2\ngreen,2,1\nblue,3,3",
        "name,a,b\nred,10,20\ngreen,20,30\nblue,30,50",
        "name,a,b\nx,1,2\ny,3,4\nz,4,6",
        "name,a,b\narm 1,12,88\narm 2,15,85\narm 3,27,173",
        "name,a,b\nx,1,2\ny,3,4\nCombined,4,7",
        "a,b\n1,2\n3,4\n4,6",
    ],
)
def test_arms_that_may_add_up_by_chance_are_read(text, load):
    assert len(load(text).arms) == 3


@pytest.mark.parametrize(
    ("header", "first", "second", "names"),
    [
        (",name", "1,x", "0,y", "xy"),
        (",name", "0,x", "2,y", "xy"),
        (",name", "0,x", "0,y", "xy"),
        (",Unnamed: 0,name", "7,3,x", "2,9,y", "xy"),
        ("index,name", "7,x", "2,y", "xy"),
        ("No.,name", "2,x", "1,y", "xy"),
        (",id", "7,x", "2,y", "xy"),
        ("id", "101", "102", ["101", "102"]),
        ("Ad ID", "x", "y", "xy"),
        ("name,id", "x,101", "y,102", "xy"),
        ("id,name", "101,x", "102,y", "xy"),
    ],
)
def test_an_index_is_passed_over_and_an_id_is_a_name(header, first, second, names, load):
    instance = load(f"{header},a,b\n{first},1,2\n{second},3,4")
    assert instance == Instance(9, [Arm(Beta(1, 2)), Arm(Beta(3, 4))])
    assert [arm.name for arm in instance.arms] == list(names)


def test_a_currency_may_be_spelt_in_several_ways(load):
    arms = load("a,b,bid\n1,1,$1\n1,1,2 USD\n1,1,3").arms
    assert [arm.bid for arm in arms] == [1, 2, 3]


def test_it_needs_a_horizon_which_also_replaces_that_of_another_file(tmp_path):
    (tmp_path / "arms.csv").write_text("a,b\n1,1")
    with pytest.raises(InputError, match="--horizon"):
        load_instance(tmp_path / "arms.csv")
    (tmp_path / "own.toml").write_text("horizon = 3\n[[arms]]\nprior = { beta = [1, 1] }")
    assert load_instance(tmp_path / "own.toml", horizon=5).horizon == 5


def test_a_million_copies_are_worth_as_many_as_can_be_played(load):
    many, few = (load(f"a,b,count\n1,1,{count}") for count in (1_000_000, 9))
    assert (len(many.arms), optimum(many)) == (1_000_000, optimum(few))
