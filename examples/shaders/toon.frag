// Cartoon shading, with a few levels of light and a dark rim. It needs no vertex shader.
uniform vec3 tint;
uniform float steps;
varying vec3 vNormal, vViewPosition;

void main() {
    vec3 normal = normalize(vNormal);
    float light = 0.5 + 0.5 * dot(normal, normalize(vec3(-0.5, 0.6, 0.6)));
    float rim = smoothstep(0.2, 0.3, abs(dot(normal, normalize(vViewPosition))));
    gl_FragColor = vec4(tint * ceil(light * light * steps) / steps * (0.2 + 0.8 * rim), 1.0);
}
