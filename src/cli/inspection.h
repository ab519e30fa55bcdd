#include "job/inspection.h"
