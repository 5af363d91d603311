"""What `geocoder=` names. Without it, a map file that is the router serves."""

from collections.abc import Sequence
from contextlib import ExitStack, closing

from phga_ray.activity import doing
from phga_ray.addresses.map_file import gazetteer_of
from phga_ray.addresses.service import Service
from phga_ray.errors import InputError, login_in
from phga_ray.folders import user_path
from phga_ray.model.matches import Match
from phga_ray.roads.router import HOST_AND_PORT, URL
from phga_ray.roads.server import without_login


def find(addresses: Sequence[str], setting: str, timeout: float) -> list[Match]:
    url = "http://" * bool(HOST_AND_PORT.fullmatch(without_login(setting))) + setting
    with ExitStack() as stack:
        if URL.fullmatch(without_login(url)):
            match = stack.enter_context(closing(Service(url, timeout))).match
        elif "://" in url or login_in(url):
            raise InputError("a geocoder's address is such as http://localhost:8080")
        else:
            match = gazetteer_of(user_path(setting)).match
        advance, matches = stack.enter_context(doing(f"finding {len(addresses):,} addresses")), []
        for done, address in enumerate(addresses, 1):
            matches.append(match(address))
            advance(done / len(addresses))
        return matches
