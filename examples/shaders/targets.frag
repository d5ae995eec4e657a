#version 300 es
// The geometry pass of deferred shading, which writes to three targets at once.
precision highp float;
in vec3 vNormal, vViewPosition, vPosition;
layout(location = 0) out vec4 albedo;
layout(location = 1) out vec4 normal;
layout(location = 2) out vec4 position;

void main() {
    albedo = vec4(mix(vec3(0.9, 0.85, 0.8), vec3(0.9, 0.5, 0.35), step(0.5, fract(vPosition.y * 2.0))), 1.0);
    normal = vec4(normalize(vNormal), 0.0);
    position = vec4(-vViewPosition, 1.0);
}
