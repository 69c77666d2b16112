"""Slow, obvious versions of the kernels. They work on the problem as stated, with activities by id."""

import functools


class Twin:
    def __init__(self, problem):
        self.problem = problem
        self.activities = {activity.id: activity for activity in problem.activities}
        self.duration = {name: activity.duration for name, activity in self.activities.items()}
        self.steps = {resource.name: resource.steps for resource in problem.resources}
        projects = {project.name: project.release for project in problem.projects}
        self.release = {a.id: max(a.release, projects.get(a.project, 0)) for a in problem.activities}
        self.fixed = {a.id: a.fixed_start for a in problem.activities if a.fixed_start is not None}
        # (before, after, least distance between their starts)
        self.links = [
            (before, a.id, lag + self.duration[before] * (kind[0] == "F") - a.duration * (kind[1] == "F"))
            for a in problem.activities
            for before, kind, lag in a.links
        ]

    def predecessors(self, name):
        return {before for before, after, _ in self.links if after == name}

    def makespan(self, starts):
        return max(start + self.duration[name] for name, start in starts.items())

    def lasting(self, project):
        return [name for name, a in self.activities.items() if a.project == project.name and a.duration]

    @functools.cache  # noqa: B019
    def critical_path(self, project):
        """By relaxing its own links until nothing moves."""
        starts = dict.fromkeys(self.lasting(project), 0)
        own = [
            link
            for link in self.links
            if {self.activities[name].project for name in link[:2]} == {project.name}
        ]
        for _ in self.activities:
            for before, after, distance in own:
                if before in starts:
                    starts[after] = max(starts.get(after, -(10**9)), starts[before] + distance)
        return max(starts[name] + self.duration[name] for name in self.lasting(project))

    def project_cost(self, project, begin, end):
        objective, path = self.problem.objective, self.critical_path(project)
        late, early = (
            (0, 0) if project.due is None else (max(end - project.due, 0), max(project.due - end, 0))
        )
        if objective.kind == "project-delay":
            return (end - project.release - path) / len([*filter(self.lasting, self.problem.projects)])
        if objective.kind == "weighted-tardiness":
            return project.weight * late
        span, ideal = end - begin, project.ideal_duration
        flow = span**2 / path if ideal is None else max(span - ideal, 0) ** 2
        return objective.tardiness * late**3 + objective.earliness * early**2 + objective.flow * flow

    def cost(self, starts):
        if self.problem.objective.kind == "makespan":
            return self.makespan(starts)
        owns = (
            (project, {name: starts[name] for name in self.lasting(project)})
            for project in self.problem.projects
        )
        return sum(
            self.project_cost(project, min(own.values()), self.makespan(own)) for project, own in owns if own
        )

    def changes(self, booked):
        """The times at which what is free can change."""
        steps = {period for steps in self.steps.values() for period, _ in steps}
        return steps | set(booked.values()) | {start + self.duration[name] for name, start in booked.items()}

    def free(self, resource, period, booked):
        capacity = [capacity for begin, capacity in self.steps[resource] if begin <= period][-1]
        running = [name for name, start in booked.items() if start <= period < start + self.duration[name]]
        return capacity - sum(self.activities[name].demands.get(resource, 0) for name in running)

    def fits(self, name, start, booked):
        periods = [t for t in {start} | self.changes(booked) if start <= t < start + self.duration[name]]
        demands = self.activities[name].demands.items()
        return all(self.free(resource, t, booked) >= demand for resource, demand in demands for t in periods)

    def ready(self, name, starts):
        after_links = [starts[before] + distance for before, after, distance in self.links if after == name]
        return max([self.release[name], self.fixed.get(name, 0), *after_links])

    def earliest(self, name, ready, booked):
        candidates = sorted(time for time in {ready} | self.changes(booked) if time >= ready)
        return next((time for time in candidates if self.fits(name, time, booked)), None)

    def latest(self, name, due, booked):
        candidates = {due} | {time - self.duration[name] for time in self.changes(booked)}
        return next(
            (t for t in sorted(candidates, reverse=True) if 0 <= t <= due and self.fits(name, t, booked)),
            None,
        )

    def place(self, name, starts, booked):
        """Forward. False if the activity fits nowhere, or misses its fixed start."""
        ready = self.ready(name, starts)
        start = ready if name in self.fixed else self.earliest(name, ready, booked)
        starts[name] = booked[name] = start
        return start is not None and start == self.fixed.get(name, start)

    def serial(self, order, previous=()):
        """None if that gives no schedule. A predecessor that comes later in the list counts at `previous`."""
        starts, booked = dict(previous), dict(self.fixed)
        return starts if all(self.place(name, starts, booked) for name in order) else None

    def right_justified(self, order, previous):
        starts, booked, end = dict(previous), dict(self.fixed), self.makespan(previous)
        for name in order:
            if name not in self.fixed:
                starts[name] = booked[name] = self.latest(name, self.due(name, starts, end), booked)
        return starts

    def due(self, name, starts, end):
        """The latest start by the successors that `starts` holds."""
        dues = [starts[b] - distance for a, b, distance in self.links if a == name and b in starts]
        return min([end - self.duration[name], *dues])

    def possible(self, names, starts, booked, by_links=False):
        """The earliest start of each activity whose predecessors are placed. None if it fits nowhere."""
        ready = {
            name: self.ready(name, starts)
            for name in names
            if name not in starts and self.predecessors(name) <= starts.keys()
        }
        return {
            name: time if by_links or name in self.fixed else self.earliest(name, time, booked)
            for name, time in ready.items()
        }

    def active(self, by_priority, delays, by_links):
        starts, booked = {}, dict(self.fixed)
        for delay in delays:
            times = self.possible(by_priority, starts, booked, by_links)
            if None in times.values():
                return None
            chosen = next(name for name, time in times.items() if time <= min(times.values()) + delay)
            if not self.place(chosen, starts, booked):
                return None
        return starts

    def by_conflicts(self, keys, scarce):
        """`scarce` are the resources that can run short."""
        starts, booked = {}, dict(self.fixed)

        def needs(name):
            demands = self.activities[name].demands if self.duration[name] and name not in self.fixed else {}
            return {resource for resource, demand in demands.items() if demand} & scarce

        while times := self.possible(self.activities, starts, booked):
            if None in times.values():
                return None
            first = min(times, key=lambda name: times[name] + self.duration[name])
            finish = times[first] + self.duration[first]
            rivals = [name for name, time in times.items() if time < finish and needs(name) & needs(first)]
            if not self.place(max([first, *rivals], key=keys.get), starts, booked):
                return None
        return starts

    def rescheduled(self, previous, block, backward):
        """The block in turn within its windows, or None. Activities with a fixed start are not in it."""
        starts, end = dict(previous), self.makespan(previous)
        staying = {name: start for name, start in previous.items() if name not in block}
        booked = dict(staying)
        for name in block:
            if backward:
                start = self.latest(name, self.due(name, starts, end), booked)
                after_links = [
                    staying[a] + distance for a, b, distance in self.links if b == name and a in staying
                ]
                within = start is not None and start >= max([self.release[name], *after_links])
            else:
                start = self.earliest(name, self.ready(name, starts), booked)
                within = start is not None and start <= self.due(name, staying, end)
            if not within:
                return None
            starts[name] = booked[name] = start
        return starts

    def random_order(self, rng, names=None):
        left, order = sorted(names or self.activities), []
        while left:
            order.append(rng.choice([name for name in left if not self.predecessors(name) & set(left)]))
            left.remove(order[-1])
        return order

    def optimum(self):
        """The starts of a best schedule by CP-SAT, or None if there is none."""
        from ortools.sat.python import cp_model

        horizon = sum(self.duration.values()) + sum(abs(link[2]) for link in self.links) + 1
        horizon += max(
            self.changes(self.fixed)
            | set(self.release.values())
            | {p.due or 0 for p in self.problem.projects}
        )
        model = cp_model.CpModel()
        starts = {name: model.new_int_var(release, horizon, name) for name, release in self.release.items()}
        makespan = model.new_int_var(0, 2 * horizon, "makespan")
        for name, start in starts.items():
            model.add(makespan >= start + self.duration[name])
            model.add(start == self.fixed.get(name, start))
        for before, after, distance in self.links:
            model.add(starts[after] >= starts[before] + distance)
        for resource, steps in self.steps.items():
            uses = [(starts[a.id], a.duration, a.demands.get(resource, 0)) for a in self.activities.values()]
            top = max(capacity for _, capacity in steps)
            ends = [period for period, _ in steps[1:]] + [2 * horizon]
            uses += [(begin, end - begin, top - free) for (begin, free), end in zip(steps, ends, strict=True)]
            uses = [use for use in uses if use[1]]
            intervals = [model.new_fixed_size_interval_var(start, length, "") for start, length, _ in uses]
            model.add_cumulative(intervals, [demand for *_, demand in uses], top)
        by_project = self.problem.objective.kind != "makespan"
        projects = filter(self.lasting, self.problem.projects)
        model.minimize(
            sum(self._cost_in(model, starts, each, 2 * horizon) for each in projects)
            if by_project
            else makespan
        )
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        status = solver.solve(model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), solver.status_name(status)
        return (
            {name: solver.value(start) for name, start in starts.items()}
            if status == cp_model.OPTIMAL
            else None
        )

    def _cost_in(self, model, starts, project, horizon):
        """In thousandths, from a table of all begins and ends."""
        begin, end, cost = (model.new_int_var(0, top, "") for top in (horizon, horizon, 10**12))
        model.add_min_equality(begin, [starts[name] for name in self.lasting(project)])
        model.add_max_equality(end, [starts[name] + self.duration[name] for name in self.lasting(project)])
        spans = [(b, e) for b in range(horizon // 2 + 1) for e in range(b + 1, horizon + 1)]
        model.add_allowed_assignments(
            [begin, end, cost], [(*span, round(1000 * self.project_cost(project, *span))) for span in spans]
        )
        return cost
