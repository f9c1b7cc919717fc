# SPDX-License-Identifier: GPL-3.0-or-later
"""The policies over the modem: crowds, queues and interferers."""

import pytest
from commands import each, loopback, result_of

ADAPTIVE = ["sequential", "parallel", "fair"]


@pytest.mark.parametrize("policy", ["sequential", "parallel"])
def test_thirty_users_fill_one_channel(policy):
    result = loopback(
        f"--users 30 --channels 1 --policy {policy} --slots 16000 --warmup 6000"
    )
    assert result["channels"][0]["success"] >= 0.35


@pytest.mark.parametrize("policy", ADAPTIVE)
def test_sim_predicts_the_sum_rate(policy):
    # The warm-up outlasts the opening moves, whose times are random in both.
    flags = f"--users 10 --policy {policy} --snr-db 20,20,12,12"
    flags += " --slots 10000 --warmup 5000"
    predicted = result_of("sim", flags, "--utility", "modem")["sum_rate_bps"]
    assert loopback(flags)["sum_rate_bps"] == pytest.approx(predicted, rel=0.05)


@pytest.mark.parametrize("policy", ADAPTIVE)
def test_a_light_load_is_all_delivered(policy):
    result = loopback(f"--users 10 --load 0.25 --policy {policy} --slots 6000")
    for packets in each(result, "packets"):
        assert packets["dropped"] == 0 and packets["queued"] < 50
        assert packets["offered"] == packets["delivered"] + packets["queued"]
        assert packets["offered"] == pytest.approx(600, abs=4 * 600**0.5)
    assert 1 <= result["delay_slots"]["p50"] <= result["delay_slots"]["p99"]


@pytest.mark.parametrize("policy", ADAPTIVE)
def test_overload_does_not_collapse(policy):
    result = loopback(f"--users 10 --load 1 --policy {policy} --slots 6000 --warmup 3000")
    assert sum(channel["success"] for channel in result["channels"]) / 4 >= 0.33


@pytest.mark.parametrize("policy", ADAPTIVE)
def test_users_leave_jammed_channels_and_come_back(policy, tmp_path):
    (tmp_path / "jam.yaml").write_text(
        "events: [{slot: 2000, event: interferer-on, channels: [0, 1], level-db: 25},\n"
        "         {slot: 4000, event: interferer-off}]"
    )
    flags = f"--users 8 --policy {policy} --slots 10000 --warmup 8000 --trace"
    result = loopback(flags, tmp_path / "jam.yaml")
    trace = result["trace"]
    jammed = trace["slot"].index(3900)
    assert {user["channel"][jammed] for user in trace["users"]} == {2, 3}
    assert set(each(result, "channel")) == {0, 1, 2, 3}
    assert min(each(result, "delivered")) > 0
