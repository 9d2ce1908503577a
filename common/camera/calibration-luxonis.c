/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The JSON dump of a Luxonis OAK's EEPROM. Each camera has a socket's number, and the transform to
 * the next camera of a chain. */

#include "camera/calibration-formats.h"

enum {
  PERSPECTIVE,
  FISHEYE
};

typedef struct {
  int count;
  double sockets[OB_CALIBRATION_MAX_MODES];
  ObKeys cameras[OB_CALIBRATION_MAX_MODES];
} Board;

static Board
list_cameras (const ObKeys *keys)
{
  const ObNode *list = ob_keys_use (keys, "cameraData", ""), *entry;
  Board board = { 0 };

  for (; board.count < OB_CALIBRATION_MAX_MODES && (entry = ob_node_item (list, board.count));
       board.count++) {
    board.sockets[board.count] = ob_node_number (ob_node_item (entry, 0));
    board.cameras[board.count] = ob_keys_narrow (keys, 0, ob_node_item (entry, 1));
  }
  return board;
}

/* -1 if no camera is there. */
static int
find_socket (const Board *board, double socket)
{
  for (int i = 0; i < board->count; i++)
    if (board->sockets[i] == socket)
      return i;
  return -1;
}

static gboolean
read_camera (const ObKeys *keys, ObCameraModel *camera)
{
  double type = PERSPECTIVE;

  camera->crops_rows = TRUE;
  if (!ob_calibration_read_matrix (keys, "intrinsicMatrix", "", &camera->lens) ||
      !ob_calibration_read_size (keys, "", camera) ||
      !ob_keys_read (keys, "cameraType", "", &type, 1))
    return FALSE;
  if (type != PERSPECTIVE && type != FISHEYE)
    return ob_keys_fail (
        keys, "cameraType", "", "is %g; only 0, perspective, and 1, fisheye, are supported", type);
  camera->distortion.is_fisheye = type == FISHEYE;
  if (!ob_keys_find (keys, "distortionCoeff", ""))
    return ob_keys_fail (keys, "distortionCoeff", "", "is missing");
  return ob_keys_read_up_to (
             keys, "distortionCoeff", "", camera->distortion.k, OB_DISTORTION_TERMS) >= 0;
}

/* Follows the chain from camera `from`. FALSE if it ends, or is damaged, before camera `to`. */
static gboolean
follow (const Board *board, int from, int to, ObTransform *pose)
{
  *pose = (ObTransform){ ob_mat3_identity () };
  for (int steps = 0; from >= 0 && from != to && steps < board->count; steps++) {
    ObKeys link = ob_keys_enter (&board->cameras[from], "extrinsics", ""), shift;
    double r[9] = { 0 }, centimetres[3] = { 0 };
    ObMat3 turn;

    link.error = NULL;
    shift = ob_keys_enter (&link, "translation", "");
    if (!ob_keys_read (&link, "rotationMatrix", "", r, 9) ||
        !ob_calibration_to_rotation (r, 3, &turn) ||
        ob_keys_read_fields (&shift, "x y z", "", centimetres) != 3)
      return FALSE;
    pose->rotation = ob_mat3_multiply (turn, pose->rotation);
    pose->translation = ob_vec3_add (ob_mat3_apply (&turn, pose->translation),
        (ObVec3){ centimetres[0] / 100, centimetres[1] / 100, centimetres[2] / 100 });
    from = find_socket (board, ob_node_number (ob_keys_find (&link, "toCameraSocket", "")));
  }
  return from == to;
}

/* The chain may lead from either camera to the other, or from both to a third. */
static gboolean
read_extrinsics (const ObKeys *keys, const Board *board, const int pair[2], ObCalibration *self)
{
  for (int i = 0; i < 2 + board->count; i++) {
    int end = i < 2 ? pair[i] : i - 2;
    ObTransform poses[2];

    if (follow (board, pair[0], end, &poses[0]) && follow (board, pair[1], end, &poses[1])) {
      ob_calibration_set_poses (self, poses);
      return TRUE;
    }
  }
  return ob_keys_fail (keys, "cameraData", "",
      "has no extrinsics, with a rotationMatrix and a translation, that lead from socket %g to "
      "socket %g",
      board->sockets[pair[0]], board->sockets[pair[1]]);
}

gboolean
ob_calibration_read_luxonis (const ObKeys *keys, ObCalibration *self)
{
  ObKeys stereo = ob_keys_enter (keys, "stereoRectificationData", "");
  Board board = list_cameras (keys);
  double sockets[2] = { -1, -1 };
  int pair[2];
  gboolean has_pair;

  if (!board.count)
    return ob_keys_fail (keys, "cameraData", "", "is empty: the device is not calibrated");
  if (ob_keys_read_fields (&stereo, "leftCameraSocket rightCameraSocket", "", sockets) < 0)
    return FALSE;
  for (int i = 0; i < 2; i++)
    pair[i] = find_socket (&board, sockets[i] >= 0 ? sockets[i] : i + 1);
  has_pair = pair[0] >= 0 && pair[1] >= 0 && pair[0] != pair[1];
  if (has_pair) {
    ObCalibrationMode *mode = &self->modes[self->n_modes++];

    if (!read_camera (&board.cameras[pair[0]], &mode->cameras[0]) ||
        !read_camera (&board.cameras[pair[1]], &mode->cameras[1]) ||
        !read_extrinsics (keys, &board, pair, self))
      return FALSE;
    mode->count = 2;
    mode->rotation = self->rotation;
    mode->translation = self->translation;
  }
  for (int i = 0; i < board.count; i++) {
    ObCalibrationMode mode = { 1 };

    if (has_pair && (i == pair[0] || i == pair[1]))
      continue;
    /* A socket that is not calibrated must not cost the pair. */
    if (has_pair)
      board.cameras[i].error = NULL;
    if (read_camera (&board.cameras[i], &mode.cameras[0]))
      self->modes[self->n_modes++] = mode;
    else if (!has_pair)
      return FALSE;
  }
  ob_calibration_choose_mode (self, 0);
  return TRUE;
}
