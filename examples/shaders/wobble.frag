varying vec3 vNormal;
varying float vWave;

void main() {
    float light = 0.3 + 0.7 * max(dot(normalize(vNormal), normalize(vec3(-0.5, 0.6, 0.7))), 0.0);
    gl_FragColor = vec4(light * mix(vec3(0.2, 0.45, 1.0), vec3(1.0, 0.8, 0.4), 0.5 + 0.5 * vWave), 1.0);
}
