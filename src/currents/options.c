#include "currents/options.h"

const char *const platform_names[PLATFORMS + 1] = {"",    "mooring", "lander", "glider",
                                                   "auv", "rov",     "vessel", "lowered"};
