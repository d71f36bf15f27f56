"""The names that people give to each reading's column. Case, accents and punctuation do not matter."""

HEADINGS = {
    "flow": (
        *("flow", "flow rate", "discharge", "q", "streamflow", "river flow", "volume flow", "mean flow"),
        *("Abfluss", "Durchfluss", "Volumenstrom", "průtok", "caudal", "débit", "portata", "vazão"),
    ),
    "pressure": (
        *("pressure", "gauge pressure", "p", "inlet pressure", "nozzle pressure", "supply pressure"),
        *("Δp", "dp", "delta p", "pressure drop", "Druck", "tlak", "presión", "pression"),
    ),
    "head": ("head", "h", "level", "tank level", "pump head", "Förderhöhe", "Fallhöhe", "spád", "altura"),
    "manometer": ("manometer", "column", "manometer column"),
    "volume": ("volume", "v", "vol", "Volumen", "objem"),
    "mass": ("mass", "m", "weight", "water mass", "Masse", "hmotnost", "masa"),
    "time": ("time", "t", "Zeit", "čas", "tiempo", "temps"),
    "bore": ("bore", "bore diameter", "nozzle diameter"),
    "pipe": ("pipe", "pipe diameter"),
    "temperature": ("temperature", "water temperature", "temp", "Temperatur", "teplota"),
    "date": ("date", "datetime", "date time", "timestamp", "Datum", "fecha", "data", "time"),
    "year": ("year", "Jahr", "rok", "año", "année"),
    "month": ("month", "Monat", "měsíc", "mes", "mois"),
    "day": ("day", "Tag", "den", "día", "jour"),
    "days": ("days", "duration", "Tage", "dny"),
}
