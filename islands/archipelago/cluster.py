"""The CPUs of a cluster that we have joined: those that it has, and whether more are on their way."""

import json
import sys
import time
from collections.abc import Container
from typing import Any

from islands.errors import ClusterError

ARRIVAL_SECONDS = 12  # for nodes to join, or for an autoscaler to order them, where there are too few CPUs


class Cluster:
    def __init__(self, ray: Any, address: str, cpus: int | None) -> None:
        """Raises `ClusterError` if it does not have so many CPUs, or any, and none are coming."""
        self.ray = ray
        if self.cpus_outside(()) < (cpus or 1) and not self._grows_to(cpus or 1):
            has, wish = self.cpus_outside(()), f"{cpus:,} CPUs are asked for" if cpus else "a CPU is needed"
            way_out = "Ask for fewer with --cpus, or add nodes." if has else "Add a node that has some."
            cause = f"{wish}, but the cluster has {has:,}, and no autoscaler is adding so many."
            raise ClusterError(f"{cause} {way_out}", address)
        self.cpus = self.cpus_outside(())  # when we joined
        self.allowance = cpus or sys.maxsize  # the most that we take, as nodes join
        self.share = cpus or max(self.cpus, 1)  # to size a time-limited run for

    def cpus_outside(self, nodes: Container[str]) -> int:
        alive = (node for node in self.ray.nodes() if node["Alive"] and node["NodeID"] not in nodes)
        return sum(int(node["Resources"].get("CPU", 0)) for node in alive)

    def free_cpus(self) -> int:
        return int(self.ray.available_resources().get("CPU", 0))

    def _grows_to(self, cpus: int) -> bool:
        """Ray does not tell an autoscaler's limits, so we ask for all the CPUs, and see if it stirs."""
        wish, deadline = (
            self.ray.util.placement_group([{"CPU": 1}] * cpus),
            time.monotonic() + ARRIVAL_SECONDS,
        )
        try:
            while self.cpus_outside(()) < cpus and not self._nodes_are_coming():
                if time.monotonic() > deadline:
                    return False
                time.sleep(0.5)
            return True
        finally:
            self.ray.util.remove_placement_group(wish)

    def _nodes_are_coming(self) -> bool:
        """As `ray status` finds out, for either version of the autoscaler."""
        from ray._private.ray_constants import DEBUG_AUTOSCALING_STATUS
        from ray.autoscaler.v2 import sdk, utils
        from ray.experimental.internal_kv import _internal_kv_get

        if utils.is_autoscaler_v2():
            report = vars(sdk.get_cluster_status(self.ray.get_runtime_context().gcs_address))
        else:
            report = (
                json.loads(_internal_kv_get(DEBUG_AUTOSCALING_STATUS) or "{}").get("autoscaler_report") or {}
            )
        return bool(report.get("pending_launches") or report.get("pending_nodes"))
