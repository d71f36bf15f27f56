import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.quantities import parse
from jetmeasure.tables import read_table

CAMPBELL = """"TOA5","Weir","CR300","77","CR300.Std.10","CPU:weir.CR300","5","Minutes"
"TIMESTAMP","RECORD","Flow_Avg","Head","Battery"
"TS","RN","l/s","m","Volts"
"","","Avg","Smp","Min"
"2024-05-01 10:00:00",0,1.25,30,12.5
"2024-05-01 10:01:00",1,"NAN",-7999,12.5
"2024-05-01 10:02:00",2,1.5,31,12.4
"""
SEGMENT = "Channels|2|\nSamples|2|2\nY_Unit_Label|l/s|m\nDelta_X|1.0|1.0\n***End_of_Header***||\n"
LABVIEW = (
    "LabVIEW Measurement|\nWriter_Version|2\nSeparator|Tab\nDecimal_Separator|.\nX_Columns|One\n"
    f"***End_of_Header***|\n|\n{SEGMENT}X_Value|Flow_Avg|Head|Comment\n0.0|1.250|30.000\n1.0|NaN|NaN|a note\n"
    f"|\n{SEGMENT}X_Value|Flow_Avg|Head|Comment\n2.0|1.500|31.000\n"
)
PLAIN = "Flow_Avg [l/s],Head [m]\n1.25,30\n-9999,-9999.0\n1.5,31\n"


@pytest.mark.parametrize(
    "text",
    [
        CAMPBELL,
        LABVIEW.replace("|", "\t"),
        LABVIEW.replace("|", "\t").replace(".", ","),
        LABVIEW.replace("|", ",").replace("Tab", "Comma"),
        PLAIN,
    ],
    ids=["TOA5", "lvm", "lvm with decimal commas", "lvm with commas", "-9999"],
)
def test_a_loggers_file_reads_like_a_clean_one(tmp_path, text):
    (tmp_path / "log.dat").write_bytes(text.replace("\n", "\r\n").encode())
    table = read_table(tmp_path / "log.dat")
    np.testing.assert_allclose(table.quantity("Flow_Avg", "flow"), [1.25e-3, np.nan, 1.5e-3])
    np.testing.assert_allclose(table.quantity("Head", "length"), [30, np.nan, 31])
    assert table.warnings == ()


@pytest.mark.parametrize(("text", "kind"), [("5 ML", "volume"), ("5 Ml", "volume"), ("2 ML/s", "flow")])
def test_a_megalitre_is_not_read_as_a_millilitre(text, kind):
    with pytest.raises(JetmeasureError, match="ambiguous"):
        parse(text, kind)
    assert parse("5 mL", "volume")[0] == pytest.approx(5e-6)
