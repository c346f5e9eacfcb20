// The last pass over a picture that was drawn without multisampling. Switches: SMOOTH or RELIEF.
attribute vec2 corner;
varying vec2 v_uv;

void main() {
    v_uv = corner * 0.5 + 0.5;
    gl_Position = vec4(corner, 0.0, 1.0);
}
// fragment
uniform sampler2D image;
uniform sampler2D depth;
uniform vec2 pixel;
uniform vec2 relief;  // how far to look in pixels, and the darkening for a unit of depth
varying vec2 v_uv;

vec3 at(vec2 offset) {
    return texture2D(image, v_uv + offset * pixel).rgb;
}

#ifdef SMOOTH
// Blur along an edge and not across it, in the manner of FXAA.
void main() {
    float a = at(vec2(-0.5, -0.5)).g, b = at(vec2(0.5, -0.5)).g;
    float c = at(vec2(-0.5, 0.5)).g, d = at(vec2(0.5, 0.5)).g;
    vec2 along = vec2(a + b - c - d, b + d - a - c);
    float contrast = max(abs(along.x), abs(along.y));
    along *= smoothstep(0.06, 0.25, contrast) / (contrast + 2.5 * min(abs(along.x), abs(along.y)) + 0.001);
    vec3 near = at(0.7 * along) + at(-0.7 * along), far = at(2.5 * along) + at(-2.5 * along);
    gl_FragColor = vec4(0.28 * near + 0.22 * far, 1.0);
}
#else
// Eye-dome lighting: points have no normals, so darken each by how far it lies behind its neighbours.
float behind(float own, vec2 direction) {
    return clamp((own - texture2D(depth, v_uv + direction * relief.x * pixel).r) * relief.y, 0.0, 1.0);
}

void main() {
    float own = texture2D(depth, v_uv).r;
    float shade = 1.5 * behind(own, vec2(0.0, 1.0)) + 1.2 * behind(own, vec2(-1.0, 0.0))
        + 0.7 * behind(own, vec2(1.0, 0.0)) + 0.4 * behind(own, vec2(0.0, -1.0));
    gl_FragColor = vec4(at(vec2(0.0)) * (own < 1.0 ? exp(-0.45 * shade) : 1.0), 1.0);
}
#endif
