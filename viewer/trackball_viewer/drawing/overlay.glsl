// Flat shapes over the picture, in pixels from the top left. Switches: STROKES, or none for an image.
uniform vec2 size;
attribute vec2 place;
attribute vec2 local;  // a stroke: pixels along and across it from its middle; an image: its uv
attribute vec2 extent;  // half a stroke's length, and its radius
attribute vec4 ink;
varying vec2 v_local;
varying vec2 v_extent;
varying vec4 v_ink;

void main() {
    v_local = local;
#ifdef STROKES
    v_extent = extent;
    v_ink = ink;
#endif
    gl_Position = vec4((place / size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
// fragment
uniform sampler2D image;
varying vec2 v_local;
varying vec2 v_extent;
varying vec4 v_ink;

void main() {
#ifdef STROKES
    float away = length(vec2(max(abs(v_local.x) - v_extent.x, 0.0), v_local.y));
    gl_FragColor = vec4(v_ink.rgb, v_ink.a * clamp(v_extent.y + 0.5 - away, 0.0, 1.0));
#else
    gl_FragColor = texture2D(image, v_local);
#endif
}
