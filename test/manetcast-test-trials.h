/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Trials are cases too many for `make test`. Each is a suite of its own, so that tools/run-trials
 * can give it a process, and exists only while an environment variable asks for it.
 */

#ifndef MANETCAST_TEST_TRIALS_H
#define MANETCAST_TEST_TRIALS_H

#include "manetcast-test-network.h"

#include <list>
#include <random>

namespace ns3
{
namespace manetcast
{
namespace test
{

/** Registers a trial. Its name is the given one after "manetcast-trial-". */
inline void
AddTrial(const std::string& name, const std::function<void()>& body)
{
    static std::list<Suite> trials;
    trials.emplace_back("manetcast-trial-" + name, [](Suite&) {}).Add(name, body);
}

/** Seeded choices that, unlike the standard distributions, are the same with every compiler. */
class Dice
{
  public:
    explicit Dice(uint32_t seed)
        : m_engine(seed)
    {
    }

    /** \return a whole number from low to high, both included */
    uint32_t Between(uint32_t low, uint32_t high)
    {
        return low + m_engine() % (high - low + 1);
    }

    /** \return true once in so many times */
    bool OneIn(uint32_t times)
    {
        return Between(1, times) == 1;
    }

    /** \return one of the choices */
    template <typename Choice>
    Choice Pick(const std::vector<Choice>& choices)
    {
        return choices[Between(0, choices.size() - 1)];
    }

  private:
    std::mt19937 m_engine;
};

} // namespace test
} // namespace manetcast
} // namespace ns3

#endif /* MANETCAST_TEST_TRIALS_H */
