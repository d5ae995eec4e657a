// This has a deliberate bug: where the surface faces away from the light, pow gets a negative base.
varying vec3 vNormal;

void main() {
    float facing = dot(normalize(vNormal), normalize(vec3(-0.7, 0.5, 0.4)));
    float shine = pow(facing, 16.0);
    gl_FragColor = vec4(vec3(0.3, 0.6, 0.9) * (0.55 + 0.45 * facing) + 0.5 * max(shine, 0.0), 1.0);
}
