"""`serve` as HTTP: ranges, whom it lets in, and its limits."""
import contextlib
import socket
from urllib.parse import quote

import pytest

from serving import Client, served
from spoiling import spoil

PATH = "/files/s1.fa"


@pytest.fixture(scope="module")
def server(filled):
    origins = "--allow-origin", "HTTPS://igv.example:443/app/", "--allow-origin", "http://b.example:81"
    with served(filled, *origins) as own:
        yield own


@pytest.fixture
def client(server):
    client = Client(server.port)
    with contextlib.closing(client.connection):
        yield client


def raw(server, request):
    with socket.create_connection(("127.0.0.1", server.port), timeout=20) as connection:
        connection.sendall(request)
        return connection.recv(4096)


@pytest.mark.parametrize("text, part", [("0-0", slice(0, 1)), ("7-", slice(7, None)), ("-5", slice(-5, None)),
                                        ("9-" + "9" * 30, slice(9, None)), ("-999999999", slice(0, None))])
def test_each_form_of_range(client, family, text, part):
    whole = family.samples[1].read_bytes()
    start, end, _ = part.indices(len(whole))
    response = client.ask(PATH, Range=f"bytes={text}")
    assert (response.status, response.body) == (206, whole[part])
    assert response.headers["Content-Range"] == f"bytes {start}-{end - 1}/{len(whole)}"


@pytest.mark.parametrize("text, status", [("bytes=999999-", 416), ("bytes=5-4", 416), ("bytes=-0", 416),
                                          ("bytes=0-1,4-5", 416), ("bytes=-", 400), ("bytes=1-2x", 400), ("0-1", 400)])
def test_a_range_that_is_wrong_or_several_are_refused(client, family, text, status):
    response = client.ask(PATH, Range=text)
    assert response.status == status
    assert status == 400 or response.headers["Content-Range"] == f"bytes */{family.samples[1].stat().st_size}"


def test_head_and_the_tag_that_lets_a_download_go_on(client, filled, family):
    whole, head = family.samples[1].read_bytes(), client.ask(PATH, "HEAD")
    tag = f'"{filled.json("info", "s1")["checksum"]}"'
    assert (head.status, head.body) == (200, b"")
    told = [head.headers[name] for name in ("Content-Length", "Accept-Ranges", "ETag")]
    assert told == [str(len(whole)), "bytes", tag]
    assert client.get(PATH, 304, If_None_Match=tag) == b""
    assert client.get(PATH, 206, Range="bytes=3-", If_Range=tag) == whole[3:]
    assert client.get(PATH, 200, Range="items=0-5") == whole
    assert client.get(PATH, 200, Range="bytes=3-", If_Range='"other"') == whole


def test_only_the_files_of_the_store_are_there(client):
    for path in "/files/../data.mdb", "/files/s1", "/files/s1.fq", "/files/" + "x" * 900, "/data.mdb", "/page/x":
        client.get(path, 404)
    assert b"two samples have a record of the same name" in client.get("/files/all.fa", 404)


@pytest.mark.parametrize("host, status", [
    ("localhost:9", 200), ("127.0.0.1", 200), ("[::1]:8080", 200), ("LOCALHOST", 200), ("other.example", 403),
    ("localhost.example", 403), ("127.0.0.1.example", 403), ("localhost:1@x.example", 403), ("192.0.2.1", 403)])
def test_a_foreign_host_is_refused(client, host, status):
    for path in "/", PATH, "/sequence/service-info":
        client.get(path, status, Host=host)


def test_cors_is_for_the_sites_that_were_named(client, filled):
    def allowed(asker, origin, method="GET"):
        headers = asker.ask(PATH, method, Origin=origin).headers
        return {name[15:]: value for name, value in headers.items() if name.startswith("Access-Control-")}

    for origin in "https://igv.example", "http://b.example:81":
        assert allowed(client, origin)["Allow-Origin"] == origin
        assert "Content-Range" in allowed(client, origin)["Expose-Headers"]
        assert "Range" in allowed(client, origin, "OPTIONS")["Allow-Headers"]
    for origin in "http://igv.example", "https://igv.example.org", "http://b.example", "null":
        assert allowed(client, origin) == allowed(client, origin, "OPTIONS") == {}
    with served(filled) as plain:
        assert allowed(plain, "https://igv.example") == {}


def test_writes_bodies_and_long_requests_are_refused_before_they_have_come(server):
    head = b" / HTTP/1.1\r\nHost: localhost\r\n"
    assert b" 405 " in raw(server, b"PUT" + head + b"Content-Length: 999999999\r\n\r\n")
    assert b" 413 " in raw(server, b"GET" + head + b"Content-Length: 999999999\r\n\r\n")
    assert b" 413 " in raw(server, b"GET" + head + b"Transfer-Encoding: chunked\r\n\r\n")
    assert b" 200 " in raw(server, b"GET" + head + b"Cookie: " + b"x" * 6000 + b"\r\n\r\n")
    assert b" 431 " in raw(server, b"GET" + head + b"Cookie: " + b"x" * 17000)


def test_a_connection_past_the_limit_is_closed_and_the_others_go_on(filled):
    with served(filled) as server, contextlib.ExitStack() as stack:
        clients = [Client(server.port) for _ in range(256)]
        for client in clients:
            stack.callback(client.connection.close)
            client.get("/page.css")
        with pytest.raises(ConnectionError):
            server.get("/")
        assert clients[0].part(PATH, 0, 1) == b">"


def test_a_name_is_in_no_header(store):
    name = '<b>"a; b?#%'
    store.run("put", "--no-ref", "--name", name, "-", input=b">a\nACGT\n")
    with served(store) as server:
        path = "/files/" + quote(name.replace("%", "%25") + ".fa", safe="")
        response = server.ask(path)
        assert server.get("/files/").decode().split()[0] == path and response.body == b">a\nACGT\n"
        assert "<b>" not in str(response.headers) and response.headers["X-Content-Type-Options"] == "nosniff"


def test_damage_is_a_failure_of_the_server_which_says_why_to_its_owner_alone(cohort, family):
    spoil(cohort, 6)
    with served(cohort) as server:
        for path in "/files/s4.fa", "/files/s4.fa.fai":
            assert server.get(path, 500) == b"the stored bytes are damaged; the server has printed why\n"
        assert server.get(PATH) == family.samples[1].read_bytes()
    assert "s4: " in server.process.said


def test_a_wrong_address_or_origin_and_a_port_in_use(filled, server):
    for words in ("--listen", "8080"), ("--listen", "a:99999"), ("--listen", ":1"), ("--allow-origin", "igv.org"), \
            ("--allow-origin", "https://a\r\nb: c"):
        assert words[0] + " takes" in filled.refusal("serve", *words, status=2)
    assert "in use" in filled.refusal("serve", "--listen", f"127.0.0.1:{server.port}")
