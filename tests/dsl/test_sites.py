"""Where each job is done."""

from fairmend.dsl.sites import job_sites
from fairmend.stdlib.loading import parse


def sites(text):
    found = job_sites(parse(f"{text}\ntravel on roads; crews 1 at yard"))
    return {element.name: site for element, site in found.items()}


def test_each_kind_of_site():
    assert sites("""
        network roads {
          node yard at (0, 0); node east at (10, 0); node north at (5, 8); node middle at (5, 1)
          node unplaced
          link lane: yard -- east time 1
        }
        network water {
          node well at (1, 0); node tap at (9, 0); node tied at (2.5, 0.5); node yard
          link straight: well -- tap
          link bent: well -- tap via (1, 9), (9, 9)
        }
        disruption { lane; north; well; tied; straight; bent; tap at yard }""") == {
        "lane": ("yard", "east"),
        "north": ("north",),
        "well": ("yard",),
        "tied": ("yard",),
        "straight": ("middle",),
        "bent": ("north",),
        "tap": ("yard",),
    }


def test_nearness_on_the_earth_is_not_nearness_in_degrees():
    """At 60° north, 0.015° east is 0.84 km and 0.01° north is 1.11 km."""
    text = """
        network roads { CRS; node yard at (10, 60.01); node east at (10.015, 60) }
        network water { CRS; node well at (10, 60) }
        disruption { well }"""
    assert sites(text.replace("CRS", 'crs "EPSG:4326"')) == {"well": ("east",)}
    assert sites(text.replace("CRS", "")) == {"well": ("yard",)}
