/* A batch of ensembles as strips of cells, with what failed taken out. It is one thread's memory.
 */
#ifndef PD0NC_PUBLISH_SCREEN_H
#define PD0NC_PUBLISH_SCREEN_H

#include "deployment/loader.h"
#include "publish/product.h"

struct screen;

/* NULL if memory is short. */
struct screen *screen_new(const struct product *product);
void screen_free(struct screen *screen);

void screen_run(struct screen *screen, const struct load *load);

/* One of the load's own rows. It points into the screen, and is valid until the next run. The lane
 * of depths is there unless the shape is the sensor's. */
void screen_row(const struct screen *screen, const struct load *load, size_t row,
                struct strip *strip);

/* By the metadata, or else by the ensemble. */
bool screen_faces_up(const struct product *product, const struct pd0_ensemble *ensemble);

#endif
