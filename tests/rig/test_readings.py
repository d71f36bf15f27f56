"""Every table here is the same point: 600 rpm, 10 l/s, 4 m and 5 Nm, which is π/4 efficient."""

import math

import openpyxl
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.rig import evaluate_rig

PLAIN = "speed [rpm],flow [l/s],head [m],torque [Nm]\n600,10,4,5\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PLAIN, {}),
        ("No,n (1/min),Q (m³/h),H (m),T (N·m),T (°C)\n1,600,36,4,5,18", {}),
        ("Drehzahl [U/min];Durchfluss [l/min];Druck [bar];Moment [Nm]\n600;600;0,4;5", {}),
        ("Обороти [1/s],Витрата [m3/s],Тиск [kPa],Момент [Nm]\n10,0.01,40,5", {}),
        ("rpm_rpm,volume_L,time_s,pressure_bar,F1_N,F2_N\n600,50,5,0.4,12,2", {"arm": 0.5}),
        ("n [rpm],V [l],t [s],p [kPa],F1 [N],F2 [N],F [N]\n600,50,5,40,2,12,10", {"arm": 0.5}),
        ("n [rpm],Q [l/s],H [m],Load [kg],Spring balance [g]\n600,10,4,1.2,200", {"arm": 0.5}),
        ("n [rpm],Water collected [kg],t [min],H [m],brake load [N]\n600,600,1,4,10", {"arm": 0.5}),
        ("n [rpm],Δh [mm],H [m],F [N]\n600,250,4,10", {"arm": 0.5, "venturi": 0.02}),
        ("n [rpm],dp [kPa],H [m],M [Nm]\n600,2.5,4,5", {"venturi": 0.02}),
        ("n [rpm],Venturi dp [kPa],dp [kPa],M [Nm]\n600,2.5,40,5", {"venturi": 0.02}),
        ("n [rpm],Q [l/s],p_in [bar],p_out [bar],M [Nm]\n600,10,0.3,-0.1,5", {}),
        ("n [rpm],Q [l/s],p1 [bar],p2 abs [bar],M [Nm]\n600,10,0.3,0.9,5", {"barometer": "1bar"}),
        ("n [rpm],Q [l/s],p [bar],outlet vacuum [bar],M [Nm]\n600,10,0.3,0.1,5", {}),
        ("n [rpm],Q [l/s],p [bar],M [Nm]\n600,10,0.35,5", {"gauge_height": "50cm"}),
        ("n [rpm],Q [l/s],p [bar],reported head [m],M [Nm],u_M [Nm]\n600,10,0.4,3.9,5,0.1", {}),
        ("nominal speed [rpm],speed [rpm],Q [l/s],H [m],M [Nm]\n590,600,10,4,5", {}),
        ("n [rpm],Q [l/s],H [m],Hydraulic power [W],Shaft power [W]\n600,10,4,400,314.159265", {}),
        ("n [rpm],Q [l/s],H [m],eta [%]\n600,10,4,78.5398163", {}),
        ("n [rpm],H [m],M [Nm],eta [%]\n600,4,5,78.5398163", {}),
        ("speed,flow,head,torque\nrpm,l/s,m,Nm\n600,10,4,5", {}),
        ("speed,flow,head,torque\n600 rpm,10 l/s,4 m,5 Nm", {}),
        ("n [rpm],M [Nm]\n600,5", {"constants": {"flow": "10l/s", "pressure": "0.4bar"}}),
        ("A,B [l/s],C [l/s],H [m],M [Nm]\n600,3,10,4,5", {"columns": {"speed": "A [rpm]", "flow": "c"}}),
        ("n [rpm],Q [l/s],H [m],p [bar],M [Nm]\n600,10,9,0.4,5", {"columns": {"head": ""}}),
    ],
)
def test_one_point_as_labs_record_it(rig, text, options):
    result = rig(text, **options)
    found = [result.best[key] for key in ("speed_rpm", "flow_m3_s", "head_m", "torque_nm", "efficiency")]
    assert found == pytest.approx([600, 0.01, 4, 5, math.pi / 4])
    assert (result.machine, result.warnings) == ("turbine", ())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("speed,Q [l/s],H [m]\n1,1,1", {}, '"speed" has no unit.*--column "speed=speed \\[rpm\\]"'),
        ("n [rpm],Q1 [l/s],Q2 [l/s],H [m]\n1,1,1,1", {}, 'both "Q1" and "Q2" could be the flow'),
        ("n [rpm],Q [l/s],M [Nm]\n1,1,1", {}, "no head or pressure.*--constant head="),
        ("n [rpm],Q [l/s],H [m],F [N]\n1,1,1,1", {}, "--arm"),
        ("n [rpm],venturi [m],H [m]\n1,1,1", {}, "Give --venturi"),
        ("n [rpm],V [l],t [s],H [m]\n1,1,2,1\n1,1,0,1", {}, 'row 3, column "t"'),
        ("n [rpm],flow [V],H [m]\n1,1,1", {}, 'is in "V"'),
        ("n11,Q11,eta\n40,14,80", {}, 'unit of column "Q11" is not clear'),
        ("n11,Q11\n40,0.014", {}, "no efficiency"),
        (PLAIN, {"diameter": None}, "--diameter"),
        (PLAIN, {"venturi": 0.1}, "no Venturi reading"),
        (PLAIN, {"columns": {"sped": "speed"}}, 'Did you mean "speed"'),
        (PLAIN, {"columns": {"flow": "FT1"}}, 'no column "FT1"'),
        (PLAIN, {"columns": {"flow": "flow [m3/h]"}}, "is in l/s, not m3/h"),
        (PLAIN, {"constants": {"time": "5s"}}, "time that you gave is of no use"),
        (PLAIN, {"errors": {"force": "1%"}}, "no force is read"),
        (PLAIN, {"errors": {"flow": "0.5"}}, "--error flow.*no unit"),
        (PLAIN, {"scale_diameter": "2m"}, "needs --scale-head"),
        (PLAIN + "600,10,4,5\n900,12,4,3\n" * 2501, {}, "the limit is 5000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_missing_or_ambiguous_is_named(rig, text, options, message):
    with pytest.raises(JetmeasureError, match=message):
        rig(text, **options)


def test_values_written_once_for_an_opening_hold_for_its_rows(rig):
    points = rig(
        "needle,Q [l/s],H [m],n [rpm],M [Nm]\n1.0,10,4,600,5\n,,,300,5\n2,20,4,600,5\n,,,300,5"
    ).points
    assert list(points.opening) == ["1", "1", "2", "2"]
    assert list(points.efficiency / math.pi) == pytest.approx([1 / 4, 1 / 8, 1 / 8, 1 / 16])


def test_an_incomplete_row_is_left_out_and_named(rig):
    result = rig(PLAIN + "500,,4,5\n400,10,4,5")
    assert list(result.points.row) == [2, 4]
    assert '"flow": row 3' in result.warnings[0]


@pytest.mark.parametrize("text", ["n11,Q11,Efficiency\n40,0.014,0.8", "n′₁ [rpm];Q′₁ [l/s];η\n40;14;80"])
def test_ready_made_points(rig, text):
    best = rig(text, diameter=None).best
    assert [best[key] for key in ("n11_rpm", "q11_m3_s", "efficiency", "p11_w")] == pytest.approx(
        [40, 0.014, 0.8, 112]
    )


def test_a_named_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("run 2")
    for row in (["Test"], [], ["n [rpm]", "Q [l/s]", "H [m]", "M [Nm]"], [600, 10, 4, 5]):
        sheet.append(row)
    book.save(tmp_path / "test.xlsx")
    best = evaluate_rig(tmp_path / "test.xlsx", sheet="run 2", diameter=1, density=1000, gravity=10).best
    assert (best["row"], best["efficiency"]) == (4, pytest.approx(math.pi / 4))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("n [rpm],Q [l/s],H [m],F1 [N],F2 [N]\n600,10,4,10,", "one side of a brake"),
        ("n [rpm],Q [l/s],H [m],F1 [N]\n600,10,4,10", "one side of a brake"),
        ("n [rpm],Q [l/s],p1 [bar],p2 [bar],F [N]\n600,10,0.4,,10", '"p2" is empty'),
    ],
)
def test_half_of_a_pair_of_readings_is_a_warning(rig, text, word):
    assert word in rig(text, arm=0.5).warnings[0]
