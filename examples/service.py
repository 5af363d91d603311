"""A web service that answers VROOM requests.

pip install fastapi uvicorn
uvicorn service:app --app-dir examples --host 127.0.0.1 --port 3000
"""

from typing import Annotated, Any

from fastapi import FastAPI, Query, Request
from fastapi.responses import JSONResponse

import phga_ray

app = FastAPI(docs_url=None, redoc_url=None)


# It is no `async def`, so each request gets a thread, and a search does not hold up the others.
@app.post("/")
def solve(request: dict[str, Any], seconds: Annotated[float, Query(gt=0, le=60)] = 5) -> Any:
    instance = phga_ray.read(request)
    return phga_ray.solve(instance, time_limit=seconds, patience=seconds / 5).vroom()


@app.exception_handler(phga_ray.InputError)
def refuse(_: Request, error: phga_ray.InputError) -> JSONResponse:
    """As VROOM reports a fault in its input."""
    return JSONResponse({"code": 2, "error": str(error)}, status_code=400)
