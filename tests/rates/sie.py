"""A server on loopback that answers as the API of Banco de México's SIE does."""

import json
import re
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

TOKEN = "f1c7" * 16


def error(words, **more):
    return {"error": {"mensaje": words, "detalle": words, **more}}


class Sie(ThreadingHTTPServer):
    """`values` has each id's values by day. `answers` replaces an id's answer with a status, a body and headers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/SieAPIRest/service/v1"
        self.values, self.answers, self.asked = {}, {}, []
        self.may_answer = threading.Event()
        self.may_answer.set()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.may_answer.set()
        self.shutdown()
        self.server_close()

    def answer(self, path, token):
        self.asked.append(path)
        self.may_answer.wait()
        series, first, last = re.fullmatch(r"/SieAPIRest/service/v1/series/(\w+)/datos/(.{10})/(.{10})", path).groups()
        if token != TOKEN:
            return 400, error(f"Token inválido: {token}"), {}
        if series in self.answers:
            return self.answers[series]
        found = {"idSerie": series, "titulo": "Una serie"}
        for day, value in self.values.get(series, {}).items():
            if date.fromisoformat(first) <= day <= date.fromisoformat(last):
                found.setdefault("datos", []).append({"fecha": f"{day:%d/%m/%Y}", "dato": value})
        return 200, {"bmx": {"series": [found]}}, {}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status, body, headers = self.server.answer(self.path, self.headers["Bmx-Token"])
        content = body if isinstance(body, bytes) else json.dumps(body, ensure_ascii=False).encode()
        self.send_response(status)
        for name, value in ({"Content-Length": len(content)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_arguments):
        pass
