"""A Ray cluster on test hosts, and a laptop beside it."""

import secrets
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import islands
from islands.formats.json_problem import to_json
from tests.cluster.network import ADDRESSES, BIN, Network, eventually
from tests.support import EXAMPLES, hard_project, outcome, stored

ADDRESS = f"{ADDRESSES['head']}:6379"
URL = f"http://{ADDRESSES['head']}:8265"


class Rig:
    """The user's files are in `work`, which no worker can see. The head has no CPU for actors."""

    def __init__(self, folder):
        self.network, self.token, self.work = Network(folder), secrets.token_hex(32), folder / "work"
        (self.work / "data").mkdir(parents=True)
        for number in range(1, 5):
            (self.work / f"data/p{number}.json").write_text(to_json(hard_project(40, seed=number)))
        shutil.copy(EXAMPLES / "annealing.py", self.work)
        self.laptop = self.network.boot("laptop", RAY_AUTH_TOKEN=self.token)

    def start_head(self, cpus=0, python=sys.executable, **environment):
        self.head = self.network.boot("head", RAY_AUTH_TOKEN=self.token, **environment)
        self.ray_start(self.head, python, cpus, "--head", "--dashboard-host", self.head.address)

    def add_workers(self, *names, cpus=1, python=sys.executable, **environment):
        hosts = [
            self.network.boot(name, [self.work], RAY_AUTH_TOKEN=self.token, **environment) for name in names
        ]
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda host: self.ray_start(host, python, cpus, "--address", ADDRESS), hosts))
        return hosts

    def ray_start(self, host, python, cpus, *options):
        sizes = (
            "--num-cpus",
            cpus,
            "--num-gpus",
            0,
            "--resources",
            '{"TPU": 0}',
            "--object-store-memory",
            2**28,
        )
        host.run(
            python, BIN / "ray", "start", "--node-ip-address", host.address, *sizes, *options, timeout=120
        )

    def write(self, name, *lines, instances="data/*.json"):
        (self.work / f"{name}.toml").write_text("\n".join([f'instances = "{instances}"', *lines]))
        return f"{name}.toml"

    def on_head(self, *arguments, **options):
        return self.head.islands(*arguments, "--address", ADDRESS, cwd=self.work, **options)

    def begin_on_head(self, *arguments):
        return self.head.start(BIN / "islands", *arguments, "--address", ADDRESS, cwd=self.work)

    def from_laptop(self, *arguments, **options):
        return self.laptop.islands(*arguments, "--address", URL, cwd=self.work, **options)

    def local_outcome(self, config):
        out = self.work / f"local-{config}"
        return outcome(islands.run_campaign(self.work / config, out, backend="threads").folder)

    def nodes(self, out):
        """The names of the hosts in a trace."""
        folder = self.work / out
        return {row["node"].split("/")[0] for row in stored(folder, "trace")} if folder.exists() else set()

    def wait_for_work(self, out, *names):
        eventually(lambda: set(names) <= self.nodes(out))
