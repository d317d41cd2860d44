"""The classes in which DMDATA sells the telegrams. 緊急地震速報 has classes of its own, which are never asked for."""

_USUAL = "telegram.weather"
_BY_START = {
    **dict.fromkeys(("VXSE", "VTSE", "VYSE"), "telegram.earthquake"),
    **dict.fromkeys(("VPFD", "VPFW"), "telegram.forecast"),
    "VFVO": "telegram.volcano",
}


def push_class(code: str) -> str:
    return _BY_START.get(code[:4], _USUAL)
