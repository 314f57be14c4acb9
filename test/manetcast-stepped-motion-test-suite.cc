/* SPDX-License-Identifier: GPL-2.0-only */

/* The velocity of a node that is moved with SetPosition(). */

#include "manetcast-test-network.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/manetcast-motion-sensor.h"

namespace ns3
{
namespace manetcast
{
namespace test
{
namespace
{

/** A model at the origin, and its sensor. */
class Vehicle
{
  public:
    void PutAt(double x, double secondsLater = 0.5) const
    {
        Network::Run(secondsLater);
        model->SetPosition({x, -x, 0});
    }

    double Speed() const
    {
        const Vector velocity = m_sensor->GetVelocity(*model);
        EXPECT_EQ(velocity.y, -velocity.x);
        return velocity.x;
    }

    const Ptr<ConstantVelocityMobilityModel> model{CreateObject<ConstantVelocityMobilityModel>()};

  private:
    const Ptr<MotionSensor> m_sensor{MotionSensor::Follow(model)};
};

void
StepsGiveTheVelocity()
{
    const Vehicle vehicle;
    vehicle.PutAt(100);
    vehicle.PutAt(110);
    EXPECT_EQ(vehicle.Speed(), 0);
    vehicle.PutAt(120);
    EXPECT_EQ(vehicle.Speed(), 20);
    vehicle.PutAt(999);
    vehicle.PutAt(115, 0);
    Network::Run(0.7);
    EXPECT_EQ(vehicle.Speed(), -10);
    Network::Run(0.1);
    EXPECT_EQ(vehicle.Speed(), 0);
}

void
JumpsAreNotMotion()
{
    const Vehicle vehicle;
    for (const double x : {0, 10, 20, 5000})
    {
        vehicle.PutAt(x);
    }
    EXPECT_EQ(vehicle.Speed(), 0);
    vehicle.PutAt(5100, 10);
    vehicle.PutAt(5200, 10);
    EXPECT_EQ(vehicle.Speed(), 0);
}

void
StatedVelocityComesFirst()
{
    const Vehicle vehicle;
    for (const double x : {0, 10, 20})
    {
        vehicle.PutAt(x);
        vehicle.model->SetVelocity({3, -3, 0});
    }
    EXPECT_EQ(vehicle.Speed(), 3);
    Network::Run(0.5);
    vehicle.model->SetVelocity({});
    EXPECT_EQ(vehicle.Speed(), 0);
}

/* An LPBR request ends with its last sender's speed in cm/s, its direction and a flag. */
void
ProtocolGetsTheEstimate()
{
    Network network(Chain(2));
    network.UseSimpleLink().Route("lpbr");
    uint32_t speed = 0;
    Trace<const mc_frame&>(network.ProtocolOf(0), "Tx", [&](const mc_frame& frame) {
        if (frame.to == MC_BROADCAST)
        {
            speed = frame.message[frame.length - 5] * 256 + frame.message[frame.length - 4];
        }
    });
    network.Stream(0, network.AddressOf(1), 1, 512, 1);
    for (int step = 0; step < 15; step++)
    {
        network.Run(0.1);
        network.Move(0, {1.5 * step, 0, 0});
    }
    EXPECT_EQ(speed, 1500);
}

void
Fill(Suite& suite)
{
    suite.Add("steps give the velocity", StepsGiveTheVelocity);
    suite.Add("jumps are not motion", JumpsAreNotMotion);
    suite.Add("a stated velocity comes first", StatedVelocityComesFirst);
    suite.Add("the protocol gets the estimate", ProtocolGetsTheEstimate);
}

Suite g_suite("manetcast-stepped-motion", Fill);

} // namespace
} // namespace test
} // namespace manetcast
} // namespace ns3
