// Ray traces a row of balls on a board. Alpha stores the distance, which focus.frag reads.
void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec3 eye = vec3(0.0, 1.3, 0.0);
    vec3 ray = normalize(vec3((2.0 * fragCoord - iResolution.xy) / iResolution.y - vec2(0.0, 0.45), -2.4));
    float nearest = ray.y < -0.04 ? -eye.y / ray.y : 32.0;
    vec2 square = floor((eye + ray * nearest).xz);
    vec3 color = mix(vec3(0.2 + 0.5 * mod(square.x + square.y, 2.0)), vec3(0.55, 0.7, 0.9), nearest / 32.0);
    for (float i = 0.0; i < 5.0; i++) {
        vec3 toBall = vec3(-1.5 + 1.35 * i, 0.6, -3.6 - 1.7 * i) - eye;
        float along = dot(toBall, ray), inside = 0.36 - dot(toBall, toBall) + along * along;
        if (inside > 0.0 && along - sqrt(inside) < nearest) {
            nearest = along - sqrt(inside);
            float light = max(dot((ray * nearest - toBall) / 0.6, vec3(-0.48, 0.64, 0.6)), 0.0);
            color = (0.6 + 0.4 * cos(i * 1.3 + vec3(0.0, 2.1, 4.2))) * (0.3 + 0.7 * light) + 0.5 * pow(light, 30.0);
        }
    }
    fragColor = vec4(color, nearest);
}
