"""What a run keeps after each epoch: the best weights, the state to resume from, and the log. All are atomic."""

import csv
import io
import pickle
from pathlib import Path
from typing import Any

import lightning
import torch
from lightning.pytorch.plugins.io import TorchCheckpointIO

from ldnet.base.errors import InputError
from ldnet.base.files import write_bytes, write_text
from ldnet.display.panel import Panel
from ldnet.networks.checkpoints import save_network

MODEL, STATE, LOG = "model.safetensors", "last.ckpt", "log.csv"
STATE_VERSION = 1
_LOG_KEY = "Keeper"


class CheckpointCallback(lightning.Callback):
    def __init__(self, out: Path, network: torch.nn.Module, panel: Panel, provenance: dict[str, Any]) -> None:
        self.out, self.network, self.panel, self.provenance = out, network, panel, provenance
        self.log_rows: list[dict[str, float]] = []
        self._train_db: list[float] = []

    @property
    def state_key(self) -> str:
        """Where version 1 of the resume state holds the log."""
        return _LOG_KEY

    @property
    def best(self) -> dict[str, float]:
        return max(self.log_rows, key=lambda row: row["validation_db"])

    def on_train_batch_end(self, trainer: lightning.Trainer, *_: Any) -> None:
        self._train_db.append(float(trainer.callback_metrics["train_db"]))

    def on_train_epoch_end(self, trainer: lightning.Trainer, task: Any) -> None:
        if not self._train_db:  # a resumed run first closes the epoch that it was saved in
            return
        row = {
            "step": trainer.global_step,
            "seconds": round(task.seconds, 1),
            "learning_rate": trainer.optimizers[0].param_groups[0]["lr"],
            "train_db": sum(self._train_db) / len(self._train_db),
            "validation_db": float(trainer.callback_metrics["validation_db"]),
        }
        self.log_rows.append(row)
        self._train_db.clear()
        if trainer.is_global_zero:
            if row is self.best:
                save_network(self.out / MODEL, self.network, self.panel, self.provenance | row)
            table = io.StringIO()
            csv.writer(table).writerows([row.keys(), *(each.values() for each in self.log_rows)])
            write_text(self.out / LOG, table.getvalue())
        trainer.save_checkpoint(self.out / STATE, weights_only=False)

    def state_dict(self) -> dict[str, Any]:
        return {"log": self.log_rows}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        self.log_rows = state_dict["log"]


class StateFiles(TorchCheckpointIO):
    """Writes the resume state atomically, and reads back tensors and plain values only."""

    def save_checkpoint(self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None) -> None:
        content = io.BytesIO()
        torch.save({**checkpoint, "ldnet_version": STATE_VERSION}, content)
        write_bytes(Path(path), content.getvalue())

    def load_checkpoint(self, path: Any, *_: Any, **__: Any) -> dict[str, Any]:
        try:
            state = torch.load(path, map_location="cpu", weights_only=True)
            version = state["ldnet_version"]
        except (pickle.UnpicklingError, RuntimeError, EOFError, OSError, LookupError, TypeError):
            raise InputError(
                f"{path}: is damaged, or is no resume state of ldnet. Start afresh with overwrite=true."
            ) from None
        if version != STATE_VERSION:
            raise InputError(f"{path}: is a resume state of version {version}, and this ldnet reads {STATE_VERSION}.")
        return state
