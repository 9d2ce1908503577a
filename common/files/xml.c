/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Builds a document from XML as OpenCV writes it: an element holds elements, or words. */

#include "files/document.h"
#include "files/text.h"

#include <string.h>

typedef struct {
  ObDocument *document;
  ObNode *open[OB_DOCUMENT_MAX_DEPTH];
  int depth;
} Builder;

static int
line_of (GMarkupParseContext *context)
{
  int line;

  g_markup_parse_context_get_position (context, &line, NULL);
  return line;
}

static void
start_element (GMarkupParseContext *context, const char *name, const char **attributes,
    const char **values, gpointer data, GError **error)
{
  Builder *self = data;

  if (self->depth == OB_DOCUMENT_MAX_DEPTH) {
    g_set_error (error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT,
        "the nesting is deeper than the limit of %d", OB_DOCUMENT_MAX_DEPTH);
    return;
  }
  self->open[self->depth] = self->depth
      ? ob_document_add (self->document, self->open[self->depth - 1], name, NULL, line_of (context))
      : self->document->root;
  self->depth++;
}

static void
end_element (GMarkupParseContext *context, const char *name, gpointer data, GError **error)
{
  ((Builder *) data)->depth--;
}

static void
add_text (
    GMarkupParseContext *context, const char *text, gsize length, gpointer data, GError **error)
{
  Builder *self = data;

  if (self->depth > 0)
    ob_document_add_words (self->document, self->open[self->depth - 1], text, length,
        self->open[self->depth - 1]->line);
}

gboolean
ob_document_parse_xml (ObDocument *self, const char *text, GError **error)
{
  static const GMarkupParser parser = { start_element, end_element, add_text, NULL, NULL };
  Builder builder = { .document = self };
  g_autoptr (GMarkupParseContext) context =
      g_markup_parse_context_new (&parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &builder, NULL);
  g_autoptr (GError) cause = NULL;

  return (g_markup_parse_context_parse (context, text, (gssize) strlen (text), &cause) &&
             g_markup_parse_context_end_parse (context, &cause)) ||
      ob_text_fail (error, self->name, line_of (context), "not valid XML: %s", cause->message);
}
