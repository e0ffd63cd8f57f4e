"""A running installation with gates and, in team mode, services of its own that a test may break."""

from contextlib import ExitStack, closing, contextmanager

from tests.support.gates import Gates
from tests.support.installation import Installation
from tests.support.processes import wait_for
from tests.support.services import Postgres, Redis


class Rig(Installation):
    def __init__(self, folder, postgres=None, redis=None):
        self.gates, self.postgres, self.redis, self.workers = Gates(folder / "gates"), postgres, redis, []
        services = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url} if postgres else {}
        super().__init__(folder, **self.gates.environment, **services)

    def add_worker(self):
        self.workers.append(self.start_worker("--hostname", f"worker-{len(self.processes)}"))

    def wait_at(self, gate, product, visit=1):
        """Return the id of the process that has reached the gate."""
        wait_for(lambda: len(self.gates.visitors(gate, product)) >= visit, f"a process at the {gate} gate")
        return self.gates.visitors(gate, product)[visit - 1]

    def status_page(self):
        response = self.session.get(f"{self.url}/status/", timeout=120)
        assert response.status_code == 200
        return response.text


@contextmanager
def running_rig(folder, mode, workers=1):
    with ExitStack() as stack:
        makers = [Postgres, lambda: Redis(folder)] if mode == "team" else []
        services = [stack.enter_context(closing(make())) for make in makers]
        rig = stack.enter_context(closing(Rig(folder, *services))).start()
        for _ in range(workers if services else 0):
            rig.add_worker()
        yield rig
