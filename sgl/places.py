"""Places, as people write them."""


def place_label(lat: float, lon: float) -> str:
    east = round((lon + 180) % 360 - 180, 4)
    return f"{abs(lat):g}°{'S' if lat < 0 else 'N'} {abs(east):g}°{'W' if east < 0 else 'E'}"
