/* SPDX-License-Identifier: GPL-2.0-only */

/* The daemon's reader of gpsd's reports, fed through a pipe. */

#include "fuzz.h"
#include "mc_gpsd.h"

#include <math.h>
#include <unistd.h>

int
LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size)
{
    int ends[2];
    REQUIRE(pipe(ends) == 0);
    static mc_gpsd gpsd;
    gpsd = (mc_gpsd){.name = "pipe", .socket = ends[0], .watching = true, .complained = true};
    for (size_t done = 0; done < size && gpsd.socket >= 0;)
    {
        const size_t piece = size - done < 97 ? size - done : 97;
        REQUIRE(write(ends[1], bytes + done, piece) == (ssize_t)piece);
        done += piece;
        mc_gpsd_serve(&gpsd, (mc_time)done * MC_MILLISECOND);
        const mc_motion motion = mc_gpsd_motion(&gpsd, 20 * MC_SECOND);
        REQUIRE(isfinite(motion.x + motion.y + motion.vx + motion.vy));
    }
    close(ends[1]);
    if (gpsd.socket >= 0)
    {
        close(gpsd.socket);
    }
    return 0;
}
