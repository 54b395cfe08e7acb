"""The container's health check: ``python -m robgraph_ui.health [PORT]``."""

import os
import sys
from http.client import HTTPConnection


def is_healthy(port: int) -> bool:
    base = os.environ.get("STREAMLIT_SERVER_BASE_URL_PATH")
    if base is None:
        import streamlit

        base = streamlit.get_option("server.baseUrlPath")
    connection = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        connection.request("GET", "/".join(["", *filter(None, base.split("/")), "_stcore", "health"]))
        return connection.getresponse().read() == b"ok"
    except OSError:
        return False
    finally:
        connection.close()


if __name__ == "__main__":
    sys.exit(not is_healthy(int(sys.argv[1]) if sys.argv[1:] else 8501))
