"""A stand-in for xlwings' DLL, and an awkward path for the Python that it starts."""

from types import SimpleNamespace

from tests.addin.excel import com

AWKWARD_PYTHON = "C:\\Users\\홍길동\\R&D's tools~1\\Scripts\\python.exe"


class Dll:
    """Plays xlwings' DLL: a server for each distinct command, which answers through layer 1."""

    def __init__(self):
        self.loaded, self.started, self.stopped, self.requests = [], [], [], []
        self.running = set()
        self.is_present, self.refusal, self.crashes = True, None, False
        self.faults = {}
        """The error that a route raises, by its name: `direct`, `line` or `relay`."""

    def load(self, path):
        self.loaded.append(path)
        return self.is_present

    def activate(self, command, mode):
        if mode == -1:
            self.stopped.append(command)
            self.running.discard(command)
            return None
        if command not in self.running:
            self.started.append(command)
            if self.refusal:
                raise OSError(self.refusal)
            self.running.add(command)

        def reach(route, request):
            if self.crashes or command not in self.running:
                raise OSError("The RPC server is unavailable.")
            if route in self.faults:
                raise self.faults[route]
            if route != "direct":
                self.requests.append(request)

        def call_udf(module, name, args):
            reach(name, args[0])
            result = com.call_udf(name, *args, module=module)

            def invoke(*given):
                reach("line", given[-1])
                return result.Invoke(*given)

            return SimpleNamespace(Invoke=invoke) if name == "direct" else result

        return call_udf
