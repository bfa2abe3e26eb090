"""MLflow's application, with a script in its page. A copy runs in the server, which may not see nwfs_lab."""

from pathlib import Path
from typing import Any

_SCRIPT = b"""<script>
// On loopback the assistant's panel opens by itself, and no setting of the server stops that.
localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] = "true";
localStorage["mlflow.assistant.panelOpen_v1"] = "false";
// Or a run's page has the menu for language models.
localStorage["mlflow.workflowType_v1"] ??= '"machine_learning"';

// MLflow writes a view's filter into the address, and ignores the view of an address that has a filter.
// So Back and Reload would lose the columns and charts. A filter that the user has changed is left alone.
function keepView() {
  const [path, query] = location.hash.split("?"), given = new URLSearchParams(query);
  if (!/^(nwfs-|leaderboard$)/.test(given.get("viewStateShareKey"))) return;
  if (!/^tags.`mlflow.nwfs.group` = '[^']*'$/.test(given.get("searchFilter"))) return;
  const kept = [...given].filter(([key]) => ["viewStateShareKey", "compareRunsMode", "workflowType"].includes(key));
  history.replaceState(history.state, "", `${path}?${new URLSearchParams(kept)}`);
}
keepView();
addEventListener("popstate", keepView);
</script>"""


def create() -> Any:
    """Return MLflow's web application, changed so that its front page carries our script."""
    from flask import request
    from mlflow.server import app as pages
    from mlflow.server.fastapi_app import app

    def front_page() -> bytes | None:
        """Return the front page with our script in its head, or None to leave the request to MLflow."""
        if request.path != "/" or not (index := Path(pages.static_folder or "", "index.html")).exists():
            return None
        return index.read_bytes().replace(b"</head>", _SCRIPT + b"</head>", 1)

    pages.before_request(front_page)
    return app
