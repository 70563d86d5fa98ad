"""What coordinates mean."""

import math

from fairmend.dsl.ir import Network, Point

RADIUS = 6_378_137.0  # of WGS 84 at the equator, in metres
FLATTENING = 1 / 298.257223563

# Longitude and latitude in degrees: WGS 84, and NAD83 and ETRS89, which lie within metres of it.
_GEOGRAPHIC = frozenset({"EPSG:4326", "OGC:CRS84", "EPSG:4269", "EPSG:4258"})

Vector = tuple[float, float, float]


def is_geographic(network: Network) -> bool:
    """Whether the network's coordinates are known to be longitude and latitude."""
    return (network.crs or "").strip().upper() in _GEOGRAPHIC


def direction(point: Point) -> Vector:
    """A longitude and latitude as a point on the unit sphere of reduced latitudes."""
    longitude, latitude = map(math.radians, point)
    reduced = math.atan2((1 - FLATTENING) * math.sin(latitude), math.cos(latitude))
    return math.cos(reduced) * math.cos(longitude), math.cos(reduced) * math.sin(longitude), math.sin(reduced)


def position_on_earth(point: Point) -> Vector:
    """A longitude and latitude as metres from the Earth's centre."""
    x, y, z = direction(point)
    return RADIUS * x, RADIUS * y, RADIUS * (1 - FLATTENING) * z
