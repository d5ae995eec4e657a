// Cuts a model into ribbons with discard. Its inside shows through the gaps.
uniform float gap;
varying vec3 vPosition, vNormal;

void main() {
    if (fract(vPosition.y * 3.0 + 0.3 * sin(vPosition.x * 3.0)) < gap) discard;
    vec3 normal = normalize(gl_FrontFacing ? vNormal : -vNormal);
    float light = 0.35 + 0.65 * max(dot(normal, normalize(vec3(-0.5, 0.6, 0.7))), 0.0);
    gl_FragColor = vec4(light * (gl_FrontFacing ? vec3(0.4, 0.75, 1.0) : vec3(1.0, 0.55, 0.25)), 1.0);
}
