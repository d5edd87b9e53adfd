###*
# @param {number} radius
###
export area = (radius) -> Math.PI * radius ** 2

export unit = "cm²"
