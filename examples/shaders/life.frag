// Shows the buffer of life-step.frag, which reads what it wrote in the previous frame.
#iChannel0 "file://life-step.frag"

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec4 cell = texelFetch(iChannel0, ivec2(fragCoord), 0);
    fragColor = vec4(mix(vec3(0.03, 0.04, 0.09) + cell.g * vec3(0.05, 0.25, 0.5), vec3(1.0, 0.9, 0.6), cell.r), 1.0);
}
