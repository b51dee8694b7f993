"""QuickFIX as a process of its own, validating against its FIX44 dictionary. JSON Lines go in and out.

It is apart from the tests because a crash in its threads would take the whole run with it.
"""

import json
import os
import sys
import sysconfig
from pathlib import Path

import quickfix as fix

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
FileStorePath={folder}
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
[SESSION]
BeginString=FIX.4.4
SenderCompID={sender}
TargetCompID={target}
HeartBtInt=30
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
UseDataDictionary=Y
DataDictionary={dictionary}
"""


def tell(event, message=None):
    print(json.dumps({"event": event, "raw": message.toString() if message else ""}), flush=True)


class Client(fix.Application):
    def onCreate(self, session):
        pass

    def onLogon(self, session):
        tell("logon")

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        kind = message.getHeader().getField(35)
        if kind == "A":
            message.setField(553, given["username"])
            message.setField(554, given["password"])
        elif kind == "3":
            tell("invalid", message)

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            tell("invalid", message)

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        tell("message", message)


if __name__ == "__main__":
    given = json.loads(sys.argv[1])
    dictionary = Path(sysconfig.get_path("data")) / "share" / "quickfix" / "FIX44.xml"
    (file := Path(given["folder"]) / "client.cfg").write_text(SETTINGS.format(dictionary=dictionary, **given))
    settings, client, words = fix.SessionSettings(str(file)), Client(), fix.DataDictionary(str(dictionary))
    initiator = fix.SocketInitiator(client, store := fix.FileStoreFactory(settings), settings)
    initiator.start()
    for line in sys.stdin:
        fix.Session.sendToTarget(
            fix.Message(json.loads(line), words, False), fix.SessionID("FIX.4.4", given["sender"], given["target"])
        )
    os._exit(0)
