/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/obstacle/obstacle-prelude.h>

G_BEGIN_DECLS

/**
 * GstObstacleStatus:
 * @GST_OBSTACLE_STATUS_OK: it could
 * @GST_OBSTACLE_STATUS_WARMING_UP: more frames are needed
 * @GST_OBSTACLE_STATUS_NO_MOTION: the method needs a camera that moves
 * @GST_OBSTACLE_STATUS_LOW_TEXTURE: the picture shows too little to go by
 * @GST_OBSTACLE_STATUS_NO_INPUT: a camera gave no new picture
 * @GST_OBSTACLE_STATUS_UNRELIABLE: the pictures contradict each other or the camera's settings
 *
 * Whether a result could be had. With any status but the first, an empty result is not a free way.
 */
typedef enum {
  GST_OBSTACLE_STATUS_OK,
  GST_OBSTACLE_STATUS_WARMING_UP,
  GST_OBSTACLE_STATUS_NO_MOTION,
  GST_OBSTACLE_STATUS_LOW_TEXTURE,
  GST_OBSTACLE_STATUS_NO_INPUT,
  GST_OBSTACLE_STATUS_UNRELIABLE,
} GstObstacleStatus;

/**
 * GstObstacleLabel:
 * @GST_OBSTACLE_LABEL_UNKNOWN: no evidence, or something that the vehicle passes under
 * @GST_OBSTACLE_LABEL_GROUND: ground to drive on
 * @GST_OBSTACLE_LABEL_PROTRUSION: an obstacle that stands on the ground
 * @GST_OBSTACLE_LABEL_DEPRESSION: a hole or a drop
 * @GST_OBSTACLE_LABEL_DISTANT: something beyond the range
 *
 * What a pixel shows.
 */
typedef enum {
  GST_OBSTACLE_LABEL_UNKNOWN,
  GST_OBSTACLE_LABEL_GROUND,
  GST_OBSTACLE_LABEL_PROTRUSION,
  GST_OBSTACLE_LABEL_DEPRESSION,
  GST_OBSTACLE_LABEL_DISTANT,
} GstObstacleLabel;

/**
 * GstObstacleMovement:
 * @GST_OBSTACLE_MOVEMENT_UNKNOWN: it is not known
 * @GST_OBSTACLE_MOVEMENT_STILL: it stands still
 * @GST_OBSTACLE_MOVEMENT_MOVING: it moves over the ground
 *
 * Whether an obstacle moves.
 */
typedef enum {
  GST_OBSTACLE_MOVEMENT_UNKNOWN,
  GST_OBSTACLE_MOVEMENT_STILL,
  GST_OBSTACLE_MOVEMENT_MOVING,
} GstObstacleMovement;

/**
 * GstObstacleInfo:
 * @id: stays with the obstacle from frame to frame
 * @kind: a protrusion or a depression
 * @x: the left edge of its box
 * @y: the top edge of its box
 * @width: of its box
 * @height: of its box
 * @confidence: from 0 to 1
 * @range: along the ground to its nearest point
 * @bearing: of its middle
 * @ttc: the time to collision
 * @collision: whether it is on a collision course; reflexsteer halts for that only with a @ttc
 * @epipole_x: the column that its points stream away from; epipolettc only, else NaN
 * @epipole_y: the row of that point
 * @crossing_speed: to the left; epipolettc only, else NaN
 * @keeps_pace: whether it travels with the vehicle or is catching up; warpobstacle only
 * @moving: whether it moves; obstaclefuse only, as are the numbers that follow, which are else NaN
 * @position_x: of its middle, forwards
 * @position_y: of its middle, to the left
 * @size_width: in metres, across the line of sight
 * @size_height: in metres
 * @velocity_x: over the ground, forwards
 * @velocity_y: over the ground, to the left
 * @closing_speed: how fast @range falls
 * @label: (nullable): what another detector called it; the string is never freed
 *
 * One obstacle. Its box is NaN if obstaclefuse follows it outside the frame.
 */
typedef struct {
  guint id;
  GstObstacleLabel kind;
  gdouble x, y, width, height;
  gdouble confidence;
  gdouble range, bearing, ttc;
  gboolean collision;
  gdouble epipole_x, epipole_y, crossing_speed;
  gboolean keeps_pace;
  GstObstacleMovement moving;
  gdouble position_x, position_y, size_width, size_height, velocity_x, velocity_y, closing_speed;
  const gchar *label;

  /*< private >*/
#if GLIB_SIZEOF_VOID_P == 8
  gpointer _gst_reserved[12];
#else
  gpointer _gst_reserved[4];
#endif
} GstObstacleInfo;

#define GST_TYPE_OBSTACLE_INFO (gst_obstacle_info_get_type ())

GST_OBSTACLE_API GType gst_obstacle_info_get_type (void);
GST_OBSTACLE_API GstObstacleInfo *gst_obstacle_info_copy (const GstObstacleInfo *self);
GST_OBSTACLE_API void gst_obstacle_info_free (GstObstacleInfo *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleInfo, gst_obstacle_info_free)

/**
 * GstObstacleDetection:
 *
 * What one detector found in a frame.
 */
typedef struct _GstObstacleDetection GstObstacleDetection;

#define GST_TYPE_OBSTACLE_DETECTION (gst_obstacle_detection_get_type ())

GST_OBSTACLE_API GType gst_obstacle_detection_get_type (void);
GST_OBSTACLE_API GType gst_obstacle_detection_meta_api_get_type (void);
GST_OBSTACLE_API const GstMetaInfo *gst_obstacle_detection_meta_get_info (void);
GST_OBSTACLE_API GstObstacleDetection *gst_obstacle_detection_ref (GstObstacleDetection *self);
GST_OBSTACLE_API void gst_obstacle_detection_unref (GstObstacleDetection *self);

GST_OBSTACLE_API GstObstacleDetection *gst_obstacle_detection_from_buffer (
    GstBuffer *buffer, guint index);
GST_OBSTACLE_API GstObstacleDetection *gst_obstacle_detection_find (
    GstBuffer *buffer, const gchar *name);
GST_OBSTACLE_API void gst_obstacle_detection_get_size (
    const GstObstacleDetection *self, gint *width, gint *height);
GST_OBSTACLE_API const gchar *gst_obstacle_detection_get_name (const GstObstacleDetection *self);
GST_OBSTACLE_API GstObstacleStatus gst_obstacle_detection_get_status (
    const GstObstacleDetection *self);
GST_OBSTACLE_API guint gst_obstacle_detection_get_n_obstacles (const GstObstacleDetection *self);
GST_OBSTACLE_API gboolean gst_obstacle_detection_get_obstacle (
    const GstObstacleDetection *self, guint index, GstObstacleInfo *info);
GST_OBSTACLE_API gboolean gst_obstacle_detection_get_scan_at (
    const GstObstacleDetection *self, gdouble bearing, gdouble *range, gdouble *seen);
GST_OBSTACLE_API GBytes *gst_obstacle_detection_scan_to_bytes (const GstObstacleDetection *self);
GST_OBSTACLE_API GBytes *gst_obstacle_detection_labels_to_bytes (const GstObstacleDetection *self);
GST_OBSTACLE_API GstObstacleLabel gst_obstacle_detection_get_label_at (
    const GstObstacleDetection *self, gint x, gint y);
GST_OBSTACLE_API gboolean gst_obstacle_detection_get_probabilities_at (
    const GstObstacleDetection *self, gint x, gint y, gdouble *obstacle, gdouble *ground,
    gdouble *distant);
GST_OBSTACLE_API gboolean gst_obstacle_detection_get_window (const GstObstacleDetection *self,
    guint index, const gchar **name, gboolean *alarm, gdouble *x, gdouble *y, gdouble *width,
    gdouble *height);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstacleDetection, gst_obstacle_detection_unref)

G_END_DECLS
