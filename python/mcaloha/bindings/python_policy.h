// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mcaloha/policy.h>

#include <pybind11/numpy.h>

namespace gr::mcaloha::bindings {

namespace py = pybind11;

/// A Python object that any thread may copy and drop, with or without the GIL.
using shared_object = std::shared_ptr<py::object>;

inline shared_object share(py::object object)
{
    return { new py::object(std::move(object)), [](py::object* held) {
                if (Py_IsInitialized() == 0) {
                    held->release();
                    delete held;
                    return;
                }
                const py::gil_scoped_acquire lock;
                delete held;
            } };
}

/// Runs a gnuradio.mcaloha.Policy from any thread.
class python_policy : public policy
{
public:
    /// Call with the GIL.
    explicit python_policy(const py::object& instance)
        : d_call(share(
              py::module_::import("gnuradio.mcaloha.policy").attr("_Caller")(instance)))
    {
    }

    strategy start(const observation& seen) override { return call("start", seen); }
    strategy update(const observation& seen) override { return call("update", seen); }

private:
    template <typename Value>
    static py::array_t<Value> copy_of(std::span<const Value> values)
    {
        return py::array_t<Value>(values.size(), values.data());
    }

    strategy call(const char* method, const observation& seen)
    {
        const py::gil_scoped_acquire lock;
        const strategy& own = seen.current;
        const py::tuple next = (*d_call)(
            method, py::make_tuple(own.channel, own.attempt_prob, own.hops),
            copy_of(seen.utility_bps), copy_of(seen.others_idle), copy_of(seen.idle),
            copy_of(seen.other_senders), seen.slots, seen.backlog, seen.exact);
        return { next[0].cast<int>(), next[1].cast<double>(), next[2].cast<bool>() };
    }

    shared_object d_call;
};

/// If the keyword `policy` is a class or another callable, moves it into the config.
inline void take_python_policy(py::dict& keywords, policy_config& config)
{
    if (!keywords.contains("policy") || PyCallable_Check(keywords["policy"].ptr()) == 0) {
        return;
    }
    config.factory = [make = share(keywords.attr("pop")("policy"))](int user,
                                                                    std::uint64_t seed) {
        const py::gil_scoped_acquire lock;
        return std::make_shared<python_policy>((*make)(user, seed));
    };
}

} // namespace gr::mcaloha::bindings
