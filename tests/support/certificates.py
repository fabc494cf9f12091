"""A private CA, and a certificate from it for 127.0.0.1."""

import ssl
import subprocess


class Certificates:
    def __init__(self, folder):
        self.ca, self.certificate, self.key = (
            folder / name for name in ("ca.pem", "parsemine.pem", "parsemine.key")
        )
        make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        for more in (
            "-subj /CN=ca -keyout ca.key -out ca.pem -addext keyUsage=keyCertSign",
            "-subj /CN=t -keyout parsemine.key -out parsemine.pem -CA ca.pem -CAkey ca.key"
            " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
        ):
            subprocess.run(f"{make} {more}".split(), cwd=folder, check=True, capture_output=True)

    def for_client(self):
        return ssl.create_default_context(cafile=self.ca)

    def for_server(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.certificate, self.key)
        return context
