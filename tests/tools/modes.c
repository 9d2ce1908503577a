/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which of a camera's modes gst-obstacle asks for. shipping/command.py runs the whole command. */

#include "command/modes.h"
#include "support/check.h"

#define WEBCAM \
  "video/x-raw,format=YUY2,width=1920,height=1080,framerate=5/1;" \
  "video/x-raw,format=YUY2,width=640,height=480,framerate={30/1,15/1};" \
  "video/x-h264,width=640,height=480,framerate=30/1;" \
  "image/jpeg,width=1920,height=1080,framerate=30/1;" \
  "image/jpeg,width=640,height=480,framerate={60/1,30/1,15/1};" \
  "image/jpeg,width=160,height=120,framerate=30/1"

static const struct {
  const char *modes;
  Wish wish;
  const char *chosen;
} cameras[] = {
  { WEBCAM, { 640, 0, 30 }, "image/jpeg,width=640,height=480,framerate=30/1" },
  { WEBCAM, { 640, 0, 60 }, "image/jpeg,width=640,height=480,framerate=60/1" },
  { WEBCAM, { 1920, 1080, 30, TRUE }, "image/jpeg,width=1920,height=1080,framerate=30/1" },
  { WEBCAM, { 800, 600, 30, TRUE }, NULL },
  { "video/x-raw,width=640,height=480,framerate=5/1;image/jpeg,width=1280,height=720,framerate=30/"
    "1",
      { 640, 0, 30 }, "image/jpeg,width=1280,height=720,framerate=30/1" },
  { "video/x-raw,width=[32,3280,2],height=[32,2464,2],framerate=[1/1,90/1]", { 640, 0, 30 },
      "video/x-raw,width=640,height=480,framerate=30/1" },
  { "video/x-bayer,width=640,height=480", { 640, 0, 30 }, NULL },
};

GST_START_TEST (the_mode_is_quick_and_no_larger_than_needed)
{
  g_autoptr (GstCaps) modes = gst_caps_from_string (cameras[__i__].modes);
  g_autoptr (GstCaps) found = modes_choose (modes, &cameras[__i__].wish);
  g_autoptr (GstCaps) expected =
      cameras[__i__].chosen ? gst_caps_from_string (cameras[__i__].chosen) : NULL;

  fail_unless (expected ? found && gst_caps_is_equal (found, expected) : !found);
}
GST_END_TEST

TESTS (modes, EACH (the_mode_is_quick_and_no_larger_than_needed, cameras))
