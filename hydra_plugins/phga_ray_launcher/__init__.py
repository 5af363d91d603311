"""Tells phga-ray of all jobs of a sweep before the first begins, whichever launcher runs them.

So a fault in the last job's file shows at once, and `resume=` knows the jobs that never began.
Hydra takes a launcher from this package only, and imports it into every application: hence it
imports nothing of phga-ray.
"""

from collections.abc import Sequence
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig, open_dict


class AnnouncingLauncher(Launcher):
    """The task function must have the methods `announce` and `collect`."""

    def __init__(self, launcher: DictConfig) -> None:
        self._chosen = launcher

    def setup(self, *, hydra_context: HydraContext, task_function: Any, config: DictConfig) -> None:
        self._loader, self._task, self._config = hydra_context.config_loader, task_function, config
        config.hydra.launcher = self._chosen
        self._launcher = Plugins.instance().instantiate_launcher(
            hydra_context=hydra_context, task_function=task_function, config=config
        )

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        numbered = enumerate(job_overrides, initial_job_idx)
        self._task.announce(self._config, [self._composed(*job) for job in numbered])
        returns = self._launcher.launch(job_overrides, initial_job_idx)
        self._task.collect(returns)
        return returns

    def _composed(self, number: int, overrides: Sequence[str]) -> DictConfig:
        config = self._loader.load_sweep_config(self._config, list(overrides))
        with open_dict(config):
            config.hydra.job.id = config.hydra.job.num = number
        return config
