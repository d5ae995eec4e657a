// These rings are smooth on a desktop. In 16-bit floats, a large time leaves few bits for the radius.
precision mediump float;
uniform vec2 u_resolution;
uniform float u_time;

void main() {
    vec2 p = (2.0 * gl_FragCoord.xy - u_resolution) / u_resolution.y;
    float phase = fract(length(p) * 1.5 - u_time * 0.5);
    gl_FragColor = vec4(0.5 + 0.45 * cos(6.283 * phase + vec3(0.0, 0.9, 1.8)), 1.0);
}
