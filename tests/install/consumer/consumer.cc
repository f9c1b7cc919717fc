// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mcaloha/usrp_radio.h>
#include <gnuradio/mcaloha/version.h>

#include <iostream>

int main()
{
    const auto radio = gr::mcaloha::usrp_radio::make(
        { .args = "type=virtual,serial=C0FFEE,air=consumer", .freq_hz = 2.4e9 });
    std::cout << gr::mcaloha::version() << ' ' << radio->serial() << '\n';
}
