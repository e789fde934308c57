"""The template's worked example: a made-up double track with one crossover, typed as drawings show it."""

EXAMPLE_PREFIX = "example "
"""In front of the name of each of its sheets."""

GROUP = ["relay_group", "relay_house", "field.shelf", "kind", "code_30", "code_50", "code_70", "code_90"]
CUTS = ["10.000", "10.600", "11.200", "11.600", "12.200", "12.800"]

EXAMPLE: dict[str, list[list[str]]] = {
    "lines": [["line", "name"], ["99", "Eksempelbanen"]],
    "stations": [["station", "name", "line", "km"], ["EKS", "Eksempel", "99", "11.400"]],
    "relay_houses": [["relay_house", "name", "station"], ["EKS-R", "Relæhus Eksempel", "EKS"]],
    "intervals": [
        ["interval", "isolation", "line", "track", "from_km", "to_km", "system", "la_limit", "speed", *GROUP],
        *(
            [
                *(f"{track}0{shelf}", f"{track}0{shelf}", "99", track, *CUTS[shelf - 1 : shelf + 1]),
                *("HKT", "", "100", f"G{track}0{shelf}", "EKS-R", f"{track}.{shelf}"),
                *("HSS" if shelf == 3 else "HBL", "30", "50", "70", "100"),
            ]
            for track in "12"
            for shelf in range(1, len(CUTS))
        ),
    ],
    "signals": [
        ["signal", "line", "track", "km", "direction"],
        *(
            [f"{name}{track}", "99", track, km, direction]
            for track in "12"
            for name, km, direction in [
                ("Vest", "10.000", ""),
                ("A", "11.200", "up"),
                ("B", "11.600", "down"),
                ("Øst", "12.800", ""),
            ]
        ),
    ],
    "ends": [
        ["signal", "kind"],
        *([f"{name}{track}", "buffer"] for track in "12" for name in ("Vest", "Øst")),
    ],
    "connections": [
        [
            "line",
            "track",
            "km",
            "direction",
            "to_line",
            "to_track",
            "to_km",
            "to_direction",
            "metres",
            "points",
        ],
        ["99", "1", "11.350", "up", "99", "2", "11.420", "up", "70", "EKS01=right"],
    ],
    "points": [["points", "station", "line", "track", "km"], ["EKS01", "EKS", "99", "1", "11.350"]],
    "gradients": [
        ["line", "track", "from_km", "to_km", "permille"],
        *(["99", track, "10.000", "12.800", "-2.5"] for track in "12"),
    ],
    "made_up": [["made_up"], ["Eksempel / Example"]],
}
