// Depth of field: the farther a pixel is from the plane in focus, the more it is blurred.
#iChannel0 "file://focus-scene.frag"
uniform float focus;

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    float distance = texture(iChannel0, fragCoord / iResolution.xy).a;
    float radius = min(abs(1.0 / distance - 1.0 / focus) * 0.25, 0.06) * iResolution.y;
    vec3 sum = vec3(0.0);
    // The samples follow a golden-angle spiral, which covers a disc evenly.
    for (float i = 0.5; i < 24.0; i++) {
        vec2 offset = radius * sqrt(i / 24.0) * vec2(cos(i * 2.4), sin(i * 2.4));
        sum += texture(iChannel0, (fragCoord + offset) / iResolution.xy).rgb;
    }
    fragColor = vec4(sum / 24.0, 1.0);
}
