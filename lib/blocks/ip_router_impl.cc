// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mcaloha/ip_router.h>

#include "base/refuse.h"
#include "blocks/dict.h"
#include "blocks/inbox.h"
#include "blocks/messages.h"
#include "blocks/streams.h"
#include "link/ip_routes.h"

#include <chrono>

namespace gr::mcaloha {
namespace {

class ip_router_impl : public ip_router
{
public:
    ip_router_impl() : block("ip_router", complex_streams(0), complex_streams(0))
    {
        d_inbox.listen(pmt::intern("from_tun"), [this](const pmt::pmt_t& pdu) {
            forward(pdu, d_routes.from_host(messages::to_pdu(pdu).bytes, now_s()));
        });
        d_inbox.listen(pmt::intern("from_gateway"), [this](const pmt::pmt_t& pdu) {
            const link::byte_view packet = messages::to_pdu(pdu).bytes;
            const auto sender = static_cast<int>(dict(pmt::car(pdu)).integer("sender"));
            forward(pdu, d_routes.from_node(sender, packet, now_s()));
        });
        message_port_register_out(d_to_tun);
        message_port_register_out(d_to_gateway);
    }

private:
    static double now_s()
    {
        const auto now = std::chrono::steady_clock::now();
        return std::chrono::duration<double>(now.time_since_epoch()).count();
    }

    void forward(const pmt::pmt_t& pdu,
                 const std::optional<link::ip_routes::next_hops>& next)
    {
        if (!next) {
            refuse("it is no IP packet; does every station carry IP?");
        }
        if (next->host) {
            message_port_pub(d_to_tun, pdu);
        }
        if (next->downlink) {
            const auto meta = dict().add("destination", *next->downlink).message();
            message_port_pub(d_to_gateway, pmt::cons(meta, pmt::cdr(pdu)));
        }
    }

    const pmt::pmt_t d_to_tun = pmt::intern("to_tun");
    const pmt::pmt_t d_to_gateway = pmt::intern("to_gateway");
    inbox d_inbox{ *this, d_logger };
    link::ip_routes d_routes;
};

} // namespace

ip_router::sptr ip_router::make() { return gnuradio::make_block_sptr<ip_router_impl>(); }

} // namespace gr::mcaloha
