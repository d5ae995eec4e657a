// A sun over water, in Shadertoy's dialect.
vec3 sky(vec2 p) {
    vec3 color = mix(vec3(1.0, 0.55, 0.3), vec3(0.15, 0.12, 0.4), smoothstep(0.0, 0.9, p.y));
    float sun = length(p - vec2(0.0, 0.3));
    color += vec3(1.0, 0.5, 0.2) * 0.5 * exp(-3.0 * sun);
    return mix(vec3(1.0, 0.95, 0.7), color, smoothstep(0.22, 0.25, sun));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 p = (2.0 * fragCoord - iResolution.xy) / iResolution.y + vec2(0.0, 0.1);
    if (p.y > 0.0) {
        fragColor = vec4(sky(p), 1.0);
        return;
    }
    float distance = 1.0 / (0.15 - p.y);
    vec2 ripple = vec2(sin(distance * 14.0 + iTime * 2.0), sin(distance * 9.0 + p.x * distance * 2.0 - iTime));
    vec3 mirrored = sky(vec2(p.x, -p.y) - ripple * p.y * 0.22);
    // Water dims all but the brightest light.
    fragColor = vec4(mirrored * mix(vec3(0.55, 0.6, 0.8), vec3(1.0, 0.85, 0.7), mirrored.g * mirrored.g), 1.0);
}
