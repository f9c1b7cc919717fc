# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import re
import runpy
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import blocks, gr, mcaloha, pdu

ROOT = Path(__file__).parents[2]
DEFINITIONS = sorted(ROOT.glob("grc/*.block.yml"))


class Network(gr.top_block):
    """A gateway and nodes on the medium, with a table that watches them."""

    def __init__(self, users, channels, duration_s, **node):
        super().__init__()
        common = dict(channels=channels, seed=1)
        self.air = mcaloha.medium(users=users, duration_s=duration_s, **common)
        self.gateway = mcaloha.gateway(**common)
        self.nodes = [mcaloha.node(address=n, **common, **node) for n in range(users)]
        self.table = mcaloha.status_table(slots=800)
        for port, station in enumerate([self.gateway, *self.nodes]):
            self.connect((self.air, port), station, (self.air, port))
            self.msg_connect(station, "status", self.table, "status")

    def store(self, station, port):
        store = blocks.message_debug()
        self.msg_connect(station, port, store, "store")
        return lambda: [store.get_message(i) for i in range(store.num_messages())]


class Finisher(gr.basic_block):
    """Ends the run at the first message."""

    def __init__(self, air):
        super().__init__("finisher", None, None)
        self.air = air
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.finish)

    def finish(self, _):
        self.air.finish()


def test_every_public_block_has_a_binding_and_a_grc_definition_with_help():
    headers = ROOT.glob("include/gnuradio/mcaloha/*.h")
    public = {path.stem for path in headers if "static sptr make(" in path.read_text()}
    defined = [yaml.safe_load(path.read_text()) for path in DEFINITIONS]
    names = {each["id"].removeprefix("mcaloha_") for each in defined}
    assert names == public | {"status_table", "status_view"}
    assert all(getattr(mcaloha, name).__doc__ for name in names)
    assert all(each["documentation"] for each in defined)


def test_grc_parameters_are_those_that_the_library_declares():
    updated = runpy.run_path(str(ROOT / "grc/update.py"))["updated"]
    stale = [path.name for path in DEFINITIONS if updated(path) != path.read_text()]
    assert not stale, "run scripts/update-grc"


def test_help_lists_each_keyword_with_its_range():
    assert re.search(r"\n +false_alarm: .*0\.5; default 0\.001", mcaloha.node.__doc__)


def test_the_simulator_loads_neither_gnu_radio_nor_qt():
    code = "import sys, gnuradio.mcaloha; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "gnuradio.mcaloha" in loaded
    assert not {"gnuradio.gr", "PyQt5"} & set(loaded)


@pytest.mark.parametrize(
    "name, keywords, cause",
    [
        ("node", dict(channels=80), "channels is 80.* 64"),
        ("node", dict(adress=1), "did you mean address"),
        ("node", dict(policy="best"), "best-response"),
        ("gateway", dict(lead_s=[1, 2]), "a list where one value belongs"),
        ("channelizer", dict(channels=0), "channels is 0"),
        ("medium", dict(users=3, channels=2, snr_db=np.zeros((2, 3))), "is 2 by 3"),
        ("medium", dict(users=2, channels=2, snr_db=[[1, 2], [3]]), "snr.db"),
        ("medium", dict(interferers=[dict(channels=[4])]), "channel is 4"),
        ("usrp_radio", dict(args="type=virtual"), "freq"),
        ("status_table", dict(slots=0), "slots is 0"),
    ],
)
def test_a_bad_setting_is_a_value_error_that_names_it(name, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        getattr(mcaloha, name)(**keywords)


def test_the_channelizer_undoes_the_synthesizer():
    cells = np.random.default_rng(1).normal(size=2 * 3 * 56 * 5).view(complex)
    graph, out = gr.top_block(), blocks.vector_sink_c()
    chain = (mcaloha.synthesizer(3), mcaloha.channelizer(channels=3))
    graph.connect(blocks.vector_source_c(cells), *chain, out)
    graph.run()
    np.testing.assert_allclose(out.data(), cells, atol=1e-4)


def test_a_matrix_gives_each_user_its_own_snr():
    graph = gr.top_block()
    snr_db = np.array([[25, 8], [10, 22]])
    air = mcaloha.medium(users=2, channels=2, snr_db=snr_db, duration_s=0.5)
    stations = [mcaloha.gateway(channels=2)]
    stations += [mcaloha.node(channels=2, address=n) for n in range(2)]
    table = mcaloha.status_table()
    for port, station in enumerate(stations):
        graph.connect((air, port), station, (air, port))
        graph.msg_connect(station, "status", table, "status")
    graph.run()
    assert [user.channel for user in table.snapshot().users] == [0, 1]


def test_a_pdu_is_echoed_and_every_message_converts_to_python():
    network = Network(users=1, channels=1, duration_s=600)
    node, gateway = network.nodes[0], network.gateway
    source = blocks.vector_source_b(list(b"echo"))
    tagger = blocks.stream_to_tagged_stream(1, 1, 4, "packet_len")
    packer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    network.connect(source, tagger, packer)
    network.msg_connect(packer, "pdus", node, "send")
    network.msg_connect(gateway, "received", gateway, "send")

    finisher = Finisher(network.air)
    network.msg_connect(node, "received", finisher, "in")
    stores = {
        (station, port): network.store(station, port)
        for station in (node, gateway)
        for port in ("received", "reports", "status")
    }
    network.run()

    messages = {key: list(map(pmt.to_python, read())) for key, read in stores.items()}
    [(metadata, up)] = messages[gateway, "received"]
    [(_, down)] = messages[node, "received"]
    assert (metadata["sender"], bytes(up), bytes(down)) == (0, b"echo", b"echo")
    assert messages[node, "reports"][0]["fate"] == "delivered"
    assert messages[node, "status"][-1]["locked"]


def test_the_example_policy_runs_unchanged_in_a_flowgraph():
    thrifty = runpy.run_path(str(ROOT / "examples/thrifty_policy.py"))["Thrifty"]
    network = Network(4, 2, duration_s=7, policy=thrifty, traffic="backlog")
    network.run()
    state = network.table.snapshot()
    assert [len(state.users_on(k)) for k in range(2)] == [2, 2]
    assert [user.attempt_prob for user in state.users] == [0.5] * 4
    for channel in state.channels:
        assert channel.success == pytest.approx(0.5, abs=4 * 0.5 / np.sqrt(800))


def test_a_finished_flowgraph_lets_go_of_its_policies():
    made = weakref.WeakSet()

    class Noted(mcaloha.Policy):
        def update(self, seen):
            made.add(self)
            return seen.current

    network = Network(2, 1, duration_s=1, policy=Noted, window=10)
    network.run()
    assert len(made) == 2
    del network
    gc.collect()
    assert len(made) == 0


def test_set_policy_takes_names_and_classes_and_a_broken_one_silences_its_node(capfd):
    class Broken(mcaloha.Policy):
        def update(self, seen):
            raise KeyError("my bug")

    network = Network(2, 1, duration_s=2, mcs="qpsk-1/2", traffic="backlog")
    network.nodes[0].set_policy(policy="fixed", attempt_prob=1)
    network.nodes[1].set_policy(policy=Broken, window=10)
    network.run()
    assert network.table.snapshot().channels[0].success == 1
    assert "my bug" in "".join(capfd.readouterr())


def test_the_table_needs_only_the_gateway_and_drops_other_messages(capsys):
    network = Network(1, 2, 1.4, policy="fixed", attempt_prob=1, traffic="backlog")
    network.msg_disconnect(network.nodes[0], "status", network.table, "status")
    for stray in (pmt.intern("x"), pmt.cons(pmt.make_dict(), pmt.make_u8vector(1, 0))):
        network.table._post(pmt.intern("status"), stray)
    network.run()
    heading, columns, *rows = capsys.readouterr().out.splitlines()
    assert heading == "slot 800"
    assert columns.split() == ["channel", "idle", "success", "collision", "nodes"]
    assert sorted(row.split()[3:] for row in rows) == [["0.00"], ["0.00", "0"]]
